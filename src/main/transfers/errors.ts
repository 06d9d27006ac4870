import { Data } from "effect";
import type { Problem } from "../../shared/problem.ts";
import type { LedgerError } from "../ledger/errors.ts";
import type { PutioError } from "../putio/errors.ts";
import type { Blocked } from "../system/blocked.ts";
import type { LocalError } from "../system/local-error.ts";

/** A .torrent or .magnet file that needs a person to look at it. */
export class TorrentError extends Data.TaggedError("TorrentError")<{ readonly problem: Problem }> {}

export type JobError = Blocked | TorrentError | PutioError | LocalError | LedgerError;
