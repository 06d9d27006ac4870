import { Schema } from "effect";
import { FileId } from "./ids.ts";

/** A file or folder on put.io, as a person browses it. */
export const RemoteItem = Schema.Struct({
  id: FileId,
  name: Schema.String,
  /** From the root, without a leading slash. The root's own is "". */
  path: Schema.String,
  parentId: Schema.NullOr(FileId),
  isFolder: Schema.Boolean,
  /** A friend's, and so read-only. */
  isShared: Schema.Boolean,
  size: Schema.Int,
  crc32: Schema.NullOr(Schema.String),
  updatedAt: Schema.NullOr(Schema.String),
});
export type RemoteItem = typeof RemoteItem.Type;

export type SortKey = "name" | "size" | "updatedAt";

/** Folders come first either way, and "Episode 2" before "Episode 10". */
export function sortItems(
  items: ReadonlyArray<RemoteItem>,
  key: SortKey = "name",
  isDescending = false,
): RemoteItem[] {
  const { compare } = new Intl.Collator(undefined, { numeric: true });
  const orders: Record<SortKey, (a: RemoteItem, b: RemoteItem) => number> = {
    name: () => 0,
    size: (a, b) => a.size - b.size,
    updatedAt: ({ updatedAt: a }, { updatedAt: b }) => (a === b ? 0 : (a ?? "") < (b ?? "") ? -1 : 1),
  };
  return items.toSorted(
    (a, b) =>
      Number(b.isFolder) - Number(a.isFolder) ||
      (isDescending ? -1 : 1) * (orders[key](a, b) || compare(a.name, b.name)),
  );
}
