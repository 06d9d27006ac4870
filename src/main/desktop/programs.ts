import { Effect, Predicate } from "effect";
import type { Call } from "../../shared/envelope.ts";
import type { Refusal } from "../../shared/problem.ts";
import { refusal } from "../../shared/problem.ts";
import type { Desktop } from "./desktop.ts";
import { pickPaths } from "./pickers.ts";

/** A page must not get to run what it likes, so it may name only a program that a person has picked in a dialog. */
export interface Programs {
  readonly pick: Effect.Effect<string | null>;
  /** Why a window's call may not go to the engine, if it may not. */
  objectionTo(call: Call): Refusal | null;
}

const unpicked = refusal(
  "untrusted",
  "That program was not chosen in a file dialog.",
  "Choose it again with the button.",
);

export function makePrograms(desktop: Desktop): Programs {
  // To name none, or to clear one, runs nothing.
  const picked = new Set<unknown>([undefined, null]);
  return {
    pick: Effect.map(
      pickPaths(desktop, { title: "Program to run", buttonLabel: "Choose", properties: ["openFile"] }),
      ([path]) => {
        picked.add(path);
        return path ?? null;
      },
    ),
    objectionTo: ({ payload }) =>
      Predicate.hasProperty(payload, "onComplete") && !picked.has(payload.onComplete) ? unpicked : null,
  };
}
