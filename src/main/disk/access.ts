import { Effect } from "effect";
import { type Call, open } from "./calls.ts";
import { O_NOFOLLOW, O_RDONLY, type Stats } from "./disk.ts";

/** Who may use a file. */
export interface Access {
  readonly mode: number;
  readonly owner?: { readonly uid: number; readonly gid: number };
}

/** Without the set-id bits, which must not pass to other content. */
export const accessOf = ({ mode, uid, gid }: Stats): Access => ({
  mode: Number(mode) & 0o777,
  owner: { uid: Number(uid), gid: Number(gid) },
});

/** For a file that is still being filled: ours alone, and read-only if it will be. */
export const privateModeOf = ({ mode }: Access): number => (mode & 0o200) | 0o400;

/** Sets as much as the system allows. Some disks have no modes, and only root may give a file away. */
export const grantAccess = (path: string, { mode, owner }: Access): Call =>
  Effect.gen(function* () {
    const { use, stat } = yield* open(path, O_RDONLY | O_NOFOLLOW);
    if (owner) yield* Effect.ignore(use((file) => file.chown(-1, owner.gid)));
    const now = accessOf(yield* stat).owner;
    // What one group was allowed must not pass to another.
    const allowed = owner && now?.gid !== owner.gid ? mode & (0o707 | ((mode & 0o7) << 3)) : mode;
    yield* Effect.ignore(use((file) => file.chmod(allowed)));
    if (owner && now?.uid !== owner.uid) yield* Effect.ignore(use((file) => file.chown(owner.uid, -1)));
  }).pipe(Effect.scoped);
