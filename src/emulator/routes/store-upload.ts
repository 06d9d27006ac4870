import { exceeds } from "../behaviour.ts";
import { ApiError, diskFull, nameTaken } from "../errors.ts";
import type { Call } from "../http/route.ts";
import type { UploadTarget } from "../state.ts";
import type { Content } from "../store/content.ts";
import type { Folder, StoredFile } from "../store/entry.ts";
import { isLitter, storedUploadName } from "../store/names.ts";
import { writableFolder } from "./look-up.ts";

export function requireSpace({ account, behaviour }: Call, bytes: number): void {
  if (behaviour.fullDiskAt === "never") return;
  if (account.usedBytes + bytes > account.quotaBytes) throw diskFull(behaviour);
}

const receiving = new WeakMap<Call["account"], number>();

/** Runs `receive` in one of the account's slots for parallel uploads. */
export async function inUploadSlot<Result>(call: Call, receive: () => Promise<Result>): Promise<Result> {
  const { account, behaviour } = call;
  const count = () => receiving.get(account) ?? 0;
  if (exceeds(count() + 1, behaviour.maxParallelUploads)) {
    throw new ApiError(429, "RATE_LIMIT_ERROR", "Too many uploads at once.");
  }
  receiving.set(account, count() + 1);
  try {
    return await receive();
  } finally {
    receiving.set(account, count() - 1);
  }
}

/** The name an upload would get in this folder. Throws the name errors. */
export function uploadName(
  { account: { tree }, behaviour }: Call,
  parent: Folder,
  target: UploadTarget,
): string {
  const name = storedUploadName(target.name, behaviour);
  if (target.overwrite || behaviour.takenName === "duplicate") return name;
  if (behaviour.takenName === "refuse" && tree.named(parent, name).length > 0) throw nameTaken();
  return tree.freeName(parent, name, behaviour.takenName);
}

/** Turns a complete upload into a file. Under some behaviours the file is reported but not kept. */
export function storeUpload(call: Call, target: UploadTarget, content: Content): StoredFile {
  const { account, behaviour } = call;
  const { tree } = account;
  const isOrphan = !tree.get(target.parentId) && behaviour.parentDeleted !== "refuse";
  const parent = isOrphan ? tree.root : writableFolder(call, target.parentId);
  const file = tree.newFile(uploadName(call, parent, target), content);
  requireSpace(call, content.size);
  file.updatedAt = target.updatedAt ?? file.updatedAt;
  file.parent = parent;
  if (isOrphan && behaviour.parentDeleted === "vanishes") return file;
  if (behaviour.litter === "dropped" && isLitter(file.name)) return file;
  const replaced = target.overwrite && tree.named(parent, file.name).findLast(({ kind }) => kind === "file");
  if (replaced) account.discard(replaced, "client");
  return tree.add(file, parent, "client");
}
