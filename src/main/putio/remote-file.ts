import type { FileId } from "../../shared/ids.ts";
import type { FileObject } from "./schemas.ts";

export interface RemoteFile {
  readonly id: FileId;
  readonly parentId: FileId | null;
  readonly name: string;
  readonly isFolder: boolean;
  /** Friends' files, which are read-only. */
  readonly isShared: boolean;
  readonly size: number;
  /** Eight lower-case hex digits. Null for a folder, and for a file while put.io has none. */
  readonly crc32: string | null;
  /** Whole seconds since 1970. Any client can set it, so it is no change counter. */
  readonly updatedAt: number | null;
}

const emptyCrc32 = "00000000";

export const formatCrc32 = (value: number): string => value.toString(16).padStart(8, "0");

export const parseCrc32 = (text: unknown): string | null =>
  typeof text === "string" && /^[0-9a-f]{1,8}$/i.test(text) ? formatCrc32(Number.parseInt(text, 16)) : null;

/** put.io's times are UTC, and mostly do not say so. */
export function parseSeconds(text: unknown): number | null {
  // Date.parse finds a date in almost any text that holds a number.
  if (typeof text !== "string" || !/^\d{4}-\d\d-\d\d/.test(text)) return null;
  const zone = /(Z|[+-]\d\d:?\d\d)$/.test(text) ? "" : "Z";
  const millis = Date.parse(text.replace(" ", "T") + zone);
  return Number.isNaN(millis) ? null : Math.floor(millis / 1000);
}

export function toRemoteFile(file: typeof FileObject.Type): RemoteFile {
  const isFolder = file.file_type === "FOLDER";
  return {
    id: file.id,
    parentId: file.parent_id,
    name: file.name,
    isFolder,
    isShared:
      file.is_shared === true ||
      (typeof file.folder_type === "string" && file.folder_type.startsWith("SHARED")),
    size: file.size,
    crc32: !isFolder && file.size === 0 ? emptyCrc32 : parseCrc32(file.crc32),
    updatedAt: parseSeconds(file.updated_at),
  };
}
