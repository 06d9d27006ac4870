import { Effect } from "effect";
import type { FileId } from "../../../shared/ids.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import type { PutioError } from "../../putio/errors.ts";
import { Files } from "../../putio/files.ts";
import type { RemoteFile } from "../../putio/remote-file.ts";
import { CopyWitness, GuessWitness } from "../../remote/remote-copies.ts";
import type { Sent } from "../../remote/renamed-uploads.ts";
import { parentOf } from "../keys.ts";
import type { ActivePair } from "../pairs/active-pair.ts";
import { stillHolds } from "../scan/nodes.ts";

/** Where the remote tree has this file or folder, if anywhere. */
export const keyOf = (
  active: ActivePair,
  id: FileId | null,
): Effect.Effect<string | undefined, LedgerError> =>
  id === active.remoteRoot ? Effect.succeed("") : active.trees.keyOfRemote(String(id));

/** Takes put.io's answer about one file, null if it is gone, and marks the folders that it has left or entered. */
export const locate = Effect.fnUntraced(function* (
  active: ActivePair,
  id: FileId,
  file: RemoteFile | null,
): Effect.fn.Return<void, LedgerError> {
  const was = yield* keyOf(active, id);
  const folder = file ? yield* keyOf(active, file.parentId) : undefined;
  const recorded = was && folder === parentOf(was) ? (yield* active.trees.get(was))?.remote : null;
  // The echo of our own rename or replacement.
  if (file && recorded?.name === file.name && stillHolds(file, recorded)) return;
  if (was !== undefined) active.changed.mark("remote", parentOf(was));
  if (folder !== undefined) active.changed.mark("remote", folder);
  // The listing may not show it yet, and a folder that we do not know may be new in the pair.
  active.recent.note(id, file);
});

/**
 * Runs a job, and leaves the copies that it touched for the next pass to ask about, however it ends. The pair is
 * found only then, since it may have started meanwhile.
 */
export const watchingCopies = <A, E>(
  job: Effect.Effect<A, E>,
  findPair: () => ActivePair | undefined,
): Effect.Effect<A, E> =>
  Effect.suspend(() => {
    const touched: FileId[] = [];
    const guessed = new Map<FileId, Sent>();
    // Only at the end, or a pass could ask before the change is made.
    const handOver = Effect.sync(() => {
      const active = findPair();
      for (const id of touched) active?.touchedCopies.add(id);
      for (const [id, sent] of guessed) active?.recent.guesses.set(id, sent);
      if (touched.length > 0) active?.changed.mark("remote", "");
    });
    return job.pipe(
      Effect.provideService(CopyWitness, (id) => void touched.push(id)),
      Effect.provideService(GuessWitness, (id, sent) => void guessed.set(id, sent)),
      Effect.ensuring(handOver),
    );
  });

/** Asks for each by its id, since a listing can lag. */
export const locateTouchedCopies = Effect.fnUntraced(function* (
  active: ActivePair,
): Effect.fn.Return<void, LedgerError | PutioError, Files> {
  const files = yield* Files;
  for (const id of [...active.touchedCopies]) {
    active.touchedCopies.delete(id);
    const file = yield* Effect.onError(files.get(id), () => Effect.sync(() => active.touchedCopies.add(id)));
    yield* locate(active, id, file);
  }
});
