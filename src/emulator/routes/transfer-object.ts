import type { Account } from "../store/account.ts";
import type { Transfer } from "../store/transfers.ts";
import { formatTime } from "./file-object.ts";

/** put.io's transfer object. A new one has no figures, no hash and no type. */
export function transferObject(transfer: Transfer, { tree }: Account): object {
  const { id, name, url, hash, status, size, downloaded, bytesPerSecond, fileId, finishedAt } = transfer;
  const isNew = status === "PREPARING_DOWNLOAD";
  const left = size === null || downloaded === null ? null : size - downloaded;
  return {
    id,
    name,
    source: url,
    status,
    type: isNew ? "N/A" : hash ? "TORRENT" : "URL",
    hash: isNew ? null : hash,
    save_parent_id: transfer.parentId,
    file_id: fileId,
    userfile_exists: fileId !== null && tree.get(fileId) !== undefined,
    size,
    downloaded,
    percent_done: size && downloaded !== null ? Math.floor((100 * downloaded) / size) : size,
    down_speed: bytesPerSecond,
    estimated_time: left && bytesPerSecond ? Math.ceil(left / bytesPerSecond) : null,
    error_message: transfer.errorMessage,
    created_at: formatTime(transfer.startedAt),
    finished_at: finishedAt === null ? null : formatTime(finishedAt),
  };
}
