import type { PairChoice } from "../../../shared/pair.ts";
import type { Side } from "../../ledger/sync-record.ts";

/** All that differs between the modes. */
export interface Policy {
  /** The sides that receive the other's new, changed and moved files. */
  readonly writes: Readonly<Record<Side, boolean>>;
  /** Whether they receive its deletes too. */
  readonly deletes: boolean;
  /** What has come down is trashed on put.io. */
  readonly drainsRemote: boolean;
  readonly startsTransfers: boolean;
}

export const policyOf = ({ mode, deleteRemote }: Pick<PairChoice, "mode" | "deleteRemote">): Policy => ({
  writes: {
    remote: mode === "backup" || mode === "mirror" || mode === "two-way",
    local: mode === "download" || mode === "two-way",
  },
  deletes: mode === "mirror" || mode === "two-way",
  drainsRemote: mode === "download" && deleteRemote === true,
  startsTransfers: mode === "torrents",
});

export const changesRemote = ({ writes, drainsRemote, startsTransfers }: Policy): boolean =>
  writes.remote || drainsRemote || startsTransfers;
