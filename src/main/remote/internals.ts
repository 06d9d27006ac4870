import type { Effect } from "effect";
import type { UserId } from "../../shared/ids.ts";
import type { LedgerError } from "../ledger/errors.ts";
import type { UploadCheckpoint } from "../ledger/job-record.ts";
import type { Receipts } from "../ledger/receipts.ts";
import type { PutioError } from "../putio/errors.ts";
import type { Blocked } from "../system/blocked.ts";
import type { Facts } from "./facts.ts";
import type { FolderCache } from "./folder-cache.ts";
import type { SingleFiles } from "./single-files.ts";

export type RemoteError = PutioError | LedgerError | Blocked;

/** Returns once the checkpoint is committed. */
export type SaveCheckpoint = (checkpoint: UploadCheckpoint | null) => Effect.Effect<void, LedgerError>;

/** What finding, verifying and abandoning an upload work with. */
export interface Internals extends SingleFiles, FolderCache {
  readonly facts: Facts;
  readonly receipts: Receipts["Service"];
  readonly accountId: Effect.Effect<UserId, PutioError>;
}
