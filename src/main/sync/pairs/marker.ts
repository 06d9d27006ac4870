import { lstat, opendir, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { Effect } from "effect";
import type { Pair } from "../../../shared/pair.ts";
import { type LocalError, onDisk } from "../../system/local-error.ts";
import { localRootMissing, markerMissing, type PairStopped } from "../errors.ts";

type Marked = Pick<Pair, "id" | "local">;

const markerName = ({ id }: Marked) => `.putaway-${id}`;
const markerPath = (pair: Marked) => join(pair.local, markerName(pair));

const explanation =
  "Putaway syncs this folder only while this file is here, so that a missing drive never looks like deleted files.\n";

export const writeMarker = (pair: Marked): Effect.Effect<void, LocalError> =>
  onDisk(pair.local, () => writeFile(markerPath(pair), explanation, { flush: true }));

export const removeMarker = (pair: Marked): Effect.Effect<void> =>
  Effect.ignore(onDisk(pair.local, () => rm(markerPath(pair), { force: true })));

/** Proves that the root is the folder that was paired, not an empty mount point in its place. */
export const requireMarker = (pair: Marked): Effect.Effect<void, PairStopped> =>
  onDisk(pair.local, () => lstat(markerPath(pair))).pipe(
    Effect.asVoid,
    Effect.catch(() =>
      Effect.matchEffect(
        onDisk(pair.local, async () => (await opendir(pair.local)).close()),
        {
          onSuccess: markerMissing,
          onFailure: localRootMissing,
        },
      ),
    ),
  );

/** Whether the disk takes names that differ only in case for one. */
export const foldsCase = (pair: Marked): Effect.Effect<boolean> =>
  Effect.isSuccess(onDisk(pair.local, () => lstat(join(pair.local, markerName(pair).toUpperCase()))));
