import { type BigIntStats, constants } from "node:fs";
import { open } from "node:fs/promises";
import { Effect } from "effect";
import { type LocalError, onDisk } from "../system/local-error.ts";

/** Who may use a file. */
export interface Access {
  readonly mode: number;
  readonly owner?: { readonly uid: number; readonly gid: number };
}

/** Without the set-id bits, which must not pass to other content. */
export const accessOf = ({ mode, uid, gid }: BigIntStats): Access => ({
  mode: Number(mode) & 0o777,
  owner: { uid: Number(uid), gid: Number(gid) },
});

/** For a file that is still being filled: ours alone, and read-only if it will be. */
export const privateModeOf = ({ mode }: Access): number => (mode & 0o200) | 0o400;

/** Sets as much as the system allows. Some disks have no modes, and only root may give a file away. */
export const grantAccess = (path: string, { mode, owner }: Access): Effect.Effect<void, LocalError> =>
  Effect.asVoid(
    onDisk(path, async () => {
      const file = await open(path, constants.O_RDONLY | constants.O_NOFOLLOW);
      try {
        if (owner) await file.chown(-1, owner.gid).catch(() => {});
        const { uid, gid } = await file.stat();
        // What one group was allowed must not pass to another.
        const isOtherGroup = owner !== undefined && gid !== owner.gid;
        await file.chmod(isOtherGroup ? mode & (0o707 | ((mode & 0o7) << 3)) : mode).catch(() => {});
        if (owner && uid !== owner.uid) await file.chown(owner.uid, -1).catch(() => {});
      } finally {
        await file.close();
      }
    }),
  );
