import { Effect } from "effect";
import type { UploadCheckpoint } from "../../ledger/job-record.ts";
import { Remote } from "../../remote/remote.ts";
import type { JobError } from "../../transfers/errors.ts";
import { parentOf } from "../keys.ts";
import type { PairWriter } from "../pairs/active-pair.ts";
import { agreementOf } from "../planner/compare.ts";
import { patchEntry } from "../planner/outcome.ts";
import { remoteNode } from "../scan/nodes.ts";
import { knownRemoteFolder } from "./remote-folders.ts";

/**
 * For an upload that is given up because its file has changed again. If it had reached its name, both sides held
 * that version. Unrecorded, it would read as someone else's edit: a conflict, or a download over an undone edit.
 */
export const agreeOnEarlierVersion = Effect.fnUntraced(function* (
  active: PairWriter,
  key: string,
  { content, arrived, parentId, name, version }: UploadCheckpoint,
): Effect.fn.Return<void, JobError, Remote> {
  const holder = content && (yield* (yield* Remote).child(parentId, name));
  if (!content || !holder || holder.isFolder || holder.name.normalize() !== name.normalize()) return;
  const crc32 = holder.crc32 ?? (holder.id === arrived?.id ? arrived.theirCrc32 : null);
  if (holder.size !== content.size || crc32 !== content.crc32) return;

  const remote = remoteNode({ ...holder, crc32 });
  yield* Effect.gen(function* () {
    if ((yield* knownRemoteFolder(active, parentOf(key))) !== parentId) return;
    yield* active.trees.edit({ at: [key] }, (entries) => {
      const local = entries.get(key)?.local;
      if (local?.isFolder !== false) return;
      patchEntry(entries, key, {
        remote,
        agreed: agreementOf({ ...local, version, size: holder.size, crc32 }, remote),
      });
    });
  }).pipe(active.lock.exclusive);
});
