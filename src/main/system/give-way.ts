import { Effect } from "effect";

/** About how many files one step can go over and still leave the window responsive. */
export const filesPerStep = 2000;

/** Lets other work run after a step that went over this many files, if that is a lot. */
export const giveWayAfter = (files: number): Effect.Effect<void> =>
  files >= filesPerStep ? Effect.yieldNow : Effect.void;
