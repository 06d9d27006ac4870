import { existsSync } from "node:fs";
import { join } from "node:path";
import { Effect } from "effect";
import type { Refusal } from "../../shared/problem.ts";
import { refuseOnError } from "../engine/refuse.ts";
import { homeOf } from "../system/home.ts";
import { writeAtomically } from "../system/write-atomically.ts";
import { isDemo } from "./own-command.ts";

/** Version 0.1.0 left this once its offer of right-click was answered, and that counts too. */
const answeredMark = () => join(homeOf(process.env).data, "offer-answered");

export const isWelcomeDue = (): boolean => !isDemo && !existsSync(answeredMark());

export const endWelcome: Effect.Effect<void, Refusal> = Effect.suspend(() =>
  refuseOnError(writeAtomically(answeredMark(), "")),
);
