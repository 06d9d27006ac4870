import { join } from "node:path";
import { Effect } from "effect";
import type { Pair } from "../../../shared/pair.ts";
import { type Call, readdir, tryLstat, tryUnlink } from "../../disk/calls.ts";
import { foldsCaseAt } from "../../disk/case-folding.ts";
import { writeFile } from "../../disk/write.ts";
import { localRootMissing, markerMissing, type PairStopped } from "../errors.ts";

type Marked = Pick<Pair, "id" | "local">;

const markerPath = ({ id, local }: Marked) => join(local, `.putaway-${id}`);

const explanation =
  "Putaway syncs this folder only while this file is here, so that a missing drive never looks like deleted files.\n";

export const writeMarker = (pair: Marked): Call => writeFile(markerPath(pair), explanation);

export const removeMarker = (pair: Marked): Effect.Effect<void> => tryUnlink(markerPath(pair));

/** Proves that the root is the folder that was paired, not an empty mount point in its place. */
export const requireMarker = Effect.fnUntraced(function* (pair: Marked): Effect.fn.Return<void, PairStopped> {
  if (yield* tryLstat(markerPath(pair))) return;
  return yield* (yield* Effect.isSuccess(readdir(pair.local))) ? markerMissing() : localRootMissing();
});

export const foldsCase = (pair: Marked): Effect.Effect<boolean> => foldsCaseAt(markerPath(pair));
