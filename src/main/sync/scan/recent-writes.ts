import type { Clock } from "effect";
import type { FileId } from "../../../shared/ids.ts";
import type { RemoteFile } from "../../putio/remote-file.ts";
import type { Sent } from "../../remote/renamed-uploads.ts";
import { steadyMillisOf } from "../../system/steady-time.ts";

/** How long a listing may go on showing the past. */
const lagMillis = 2 * 60_000;

/**
 * What we know first-hand about remote files. A listing can lag behind a write or begin before it, and
 * believing it then would undo the write in our tree.
 */
export interface RecentWrites {
  /** `file` is null if it is gone. */
  note(id: FileId, file: RemoteFile | null): void;
  /** Stands for this moment, in `doubts`. */
  now(): number;
  /** Files known from before `moment` about which the listing says otherwise. put.io must be asked which is right. */
  doubts(folder: FileId, listed: ReadonlyArray<RemoteFile>, moment: number): FileId[];
  /** The listing, with what we know laid over it. */
  correct(folder: FileId, listed: ReadonlyArray<RemoteFile>): ReadonlyArray<RemoteFile>;
  /** Files taken for our uploads after a lost answer. If one is another computer's, put.io may have renamed ours. */
  readonly guesses: Map<FileId, Sent>;
}

export function makeRecentWrites(clock: Clock.Clock): RecentWrites {
  const known = new Map<FileId, { file: RemoteFile | null; at: number; moment: number }>();
  const byFolder = new Map<FileId | null, Map<FileId, RemoteFile>>();
  let moment = 0;

  function forget(id: FileId): void {
    const parentId = known.get(id)?.file?.parentId ?? null;
    const siblings = byFolder.get(parentId);
    if (siblings?.delete(id) && siblings.size === 0) byFolder.delete(parentId);
    known.delete(id);
  }

  function expire(): void {
    for (const [id, { at }] of known) {
      if (steadyMillisOf(clock) - at < lagMillis) return;
      forget(id);
    }
  }

  return {
    guesses: new Map(),
    note: (id, file) => {
      forget(id);
      known.set(id, { file, at: steadyMillisOf(clock), moment: ++moment });
      if (file) byFolder.set(file.parentId, (byFolder.get(file.parentId) ?? new Map()).set(id, file));
    },
    now: () => {
      expire();
      return moment;
    },
    doubts: (folder, listed, since) => {
      if (known.size === 0) return [];
      const unlisted = new Map(byFolder.get(folder));
      const contradicted = listed.filter(({ id, name, size, crc32 }) => {
        const ours = unlisted.get(id);
        unlisted.delete(id);
        return (
          known.has(id) &&
          (ours?.name !== name ||
            (!ours.isFolder && (ours.size !== size || ours.crc32 !== (crc32 ?? ours.crc32))))
        );
      });
      return [...contradicted.map(({ id }) => id), ...unlisted.keys()].filter(
        (id) => (known.get(id)?.moment ?? 0) <= since,
      );
    },
    correct: (folder, listed) =>
      known.size === 0
        ? listed
        : [...listed.filter(({ id }) => !known.has(id)), ...(byFolder.get(folder)?.values() ?? [])],
  };
}
