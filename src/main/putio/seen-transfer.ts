import type { FileId } from "../../shared/ids.ts";
import { hideKeysIn, hideSecretsIn, infoHashOf, isLink, nameOfLink } from "../../shared/link.ts";
import type { RemoteTransfer } from "../../shared/remote-transfer.ts";
import { parseSeconds } from "./remote-file.ts";
import type { TransferObject } from "./schemas.ts";

/** A transfer with all that put.io says of it. Only `shown` may be stored or leave the engine. */
export interface SeenTransfer {
  readonly shown: RemoteTransfer;
  /** The `linkKeyOf` of each link that is known to lead to it. */
  readonly keys: ReadonlyArray<string>;
  /** Null while it has none. */
  readonly hash: string | null;
  readonly parentId: FileId | null;
  readonly hasLostFiles: boolean;
  /** Seconds since 1970, by put.io's clock. */
  readonly createdAt: number | null;
  readonly finishedAt: number | null;
}

const stages: ReadonlyMap<string, RemoteTransfer["stage"]> = new Map([
  ...["WAITING", "IN_QUEUE", "PREPARING_DOWNLOAD", "WAITING_FOR_DOWNLOADER"].map(
    (status) => [status, "waiting"] as const,
  ),
  ...["PREPARING_SEED", "SEEDING", "COMPLETED"].map((status) => [status, "ready"] as const),
  ["ERROR", "failed"],
]);

/** How long after a transfer is ready its folder may still be listed without all its files. */
export const transferLagMillis = 15_000;

const maxTextLength = 500;

/** Equal for links that lead to the same thing. */
export const linkKeyOf = (link: string): string =>
  infoHashOf(link) ?? (URL.canParse(link) ? new URL(link).href : link);

const safe = (text: string) => hideSecretsIn(text).slice(0, maxTextLength);

/** A new one has the whole link for a name, and one from a web address may keep a step of it. */
function shownName(name: string, source: string): string {
  if (isLink(name)) return nameOfLink(name);
  return /^https?:/i.test(source) && source.includes(name) ? hideKeysIn(name) : name;
}

export function toSeenTransfer(transfer: typeof TransferObject.Type): SeenTransfer {
  const { id, status, name, source, error_message: error } = transfer;
  const stage = stages.get(status) ?? "running";
  // A finished one keeps its last speed.
  const bytesPerSecond = stage === "running" ? (transfer.down_speed ?? 0) : 0;
  const hash = transfer.hash?.toLowerCase() || infoHashOf(source ?? "");
  return {
    shown: {
      id,
      name: safe(name ? shownName(name, source ?? "") : `Transfer ${id}`),
      stage,
      status: safe(status),
      size: transfer.size ?? 0,
      downloaded: transfer.downloaded ?? 0,
      bytesPerSecond,
      secondsLeft: bytesPerSecond > 0 ? transfer.estimated_time || null : null,
      fileId: transfer.file_id ?? null,
      error: stage === "failed" && error ? safe(error) : null,
    },
    keys: [hash, source && linkKeyOf(source)].filter((key): key is string => Boolean(key)),
    hash,
    parentId: transfer.save_parent_id ?? null,
    createdAt: parseSeconds(transfer.created_at),
    finishedAt: parseSeconds(transfer.finished_at),
    hasLostFiles: stage === "ready" && Boolean(transfer.file_id) && transfer.userfile_exists === false,
  };
}
