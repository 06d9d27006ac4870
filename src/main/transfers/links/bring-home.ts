import { Clock, Effect } from "effect";
import { formatBytes } from "../../../shared/format.ts";
import { problem } from "../../../shared/problem.ts";
import type { RemoteTransfer } from "../../../shared/remote-transfer.ts";
import { localNameOf } from "../../disk/names.ts";
import { DownloadRecords } from "../../ledger/download-records.ts";
import type { JobRecord, LinkState } from "../../ledger/job-record.ts";
import { transferLagMillis } from "../../putio/seen-transfer.ts";
import { Remote } from "../../remote/remote.ts";
import { Blocked } from "../../system/blocked.ts";
import { filesOf, prepareRoot } from "../download/remote-tree.ts";
import type { SaveNeeds } from "../download/save-file.ts";
import { saveFiles } from "../download/save-files.ts";
import type { JobError } from "../errors.ts";
import { permanentError } from "../errors.ts";
import type { Attempt, Finish } from "../queue/attempt.ts";

const filesGone = () =>
  permanentError("transfer-gone", "Its files are no longer on put.io.", "Retry fetches the link again.");

const shortfall = (listed: number, expected: number) =>
  `put.io lists only ${formatBytes(listed)} of the ${formatBytes(expected)} that it fetched.`;

export const checksumOwnerOf = ({ id }: JobRecord): string => `job ${id}`;

/** Downloads what a finished transfer has stored, by its id. Files that are in the way are kept. */
export const bringHome = Effect.fnUntraced(function* (
  attempt: Attempt,
  { transfer, progressAt: readyAt }: LinkState & { transfer: RemoteTransfer },
  root: string,
): Effect.fn.Return<Finish, JobError, SaveNeeds> {
  const top = transfer.fileId === null ? null : yield* (yield* Remote).get(transfer.fileId);
  if (!top) return yield* filesGone();
  const rules = yield* prepareRoot(root);
  const files = yield* filesOf(top, [localNameOf(top.name, rules)], rules);
  const bytes = files.reduce((sum, { file }) => sum + file.size, 0);
  const isSmaller = bytes < transfer.size || files.length === 0;
  if (isSmaller && Math.abs((yield* Clock.currentTimeMillis) - readyAt) < transferLagMillis)
    return yield* new Blocked({ reason: "files-not-listed" });
  if (files.length === 0) return yield* filesGone();

  const owner = checksumOwnerOf(attempt.job);
  yield* saveFiles(
    attempt,
    files.map((wanted) => ({ ...wanted, root, onConflict: "keep-both", owner })),
  );
  // Only a person can tell a slow listing from files that they removed.
  if (isSmaller && attempt.job.retriedAfter !== "smaller")
    return yield* permanentError(
      "smaller",
      shortfall(bytes, transfer.size),
      "That much is here. Retry looks for the rest.",
    );
  yield* (yield* DownloadRecords).dropChecksums(owner);
  return {
    outcome: "downloaded",
    note: isSmaller
      ? problem(
          "smaller",
          shortfall(bytes, transfer.size),
          "Some files may have been deleted or moved there.",
        )
      : null,
    ...{ fileId: top.id, crc32: top.crc32, name: top.name },
  };
});
