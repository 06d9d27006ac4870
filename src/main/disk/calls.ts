import { Effect, type Scope } from "effect";
import { acquire } from "../system/acquire.ts";
import { isMissing, LocalError, lockAware, onDisk } from "../system/local-error.ts";
import { notAFile, readText, type UnreadableText } from "../system/text-file.ts";
import { Disk, type Handle, type Stats } from "./disk.ts";

export type Call<A = void, R = never> = Effect.Effect<A, LocalError, R>;

/** Makes an effect of primitive calls about `path`. Only for this folder: other layers use what is built on it. */
export const call = <A>(path: string, run: (disk: Disk) => Promise<A>): Call<A> =>
  Disk.use((disk) => onDisk(path, () => run(disk)));

/** For work that can wait until the disk allows it. */
export const ignoreLocalError = <A, E, R>(
  work: Effect.Effect<A, E | LocalError, R>,
): Effect.Effect<void, E, R> =>
  Effect.catch(Effect.asVoid(work), (error) =>
    error instanceof LocalError ? Effect.void : Effect.fail(error),
  );

export const stat = (path: string): Call<Stats> => call(path, (disk) => disk.stat(path));
export const realpath = (path: string): Call<string> => call(path, (disk) => disk.realpath(path));
export const readdir = (path: string): Call<string[]> => call(path, (disk) => disk.readdir(path));
export const mkdir = (path: string): Call => call(path, (disk) => disk.mkdir(path));

const unlessLocked = (path: string, run: (disk: Disk) => Promise<void>): Call =>
  call(path, (disk) => run(disk).catch(lockAware(disk.platform())));

export const rename = (from: string, to: string): Call => unlessLocked(to, (disk) => disk.rename(from, to));
export const rmdir = (path: string): Call => unlessLocked(path, (disk) => disk.rmdir(path));
export const unlink = (path: string): Call => unlessLocked(path, (disk) => disk.unlink(path));

export const tryUnlink = (path: string): Effect.Effect<void> => Effect.ignore(unlink(path));

/** Null if nothing is there. Never follows a link in the last name. */
export const lstatOrNull = (path: string): Call<Stats | null> =>
  call(path, (disk) => disk.lstat(path)).pipe(Effect.catchIf(isMissing, () => Effect.succeed(null)));

/** Null also if it cannot be told. Never use that as proof of a delete. */
export const tryLstat = (path: string | Buffer): Effect.Effect<Stats | null> =>
  Disk.use((disk) => Effect.promise(() => disk.lstat(path).catch(() => null)));

/** Follows links. Null for each path that is missing or unreadable. */
export const tryStatAll = (paths: ReadonlyArray<string>): Effect.Effect<Array<Stats | null>> =>
  Disk.use((disk) =>
    Effect.promise(() => Promise.all(paths.map((path) => disk.stat(path).catch(() => null)))),
  );

/** Null where a share reports no figures. */
export const spaceAt = (path: string): Effect.Effect<{ size: number; free: number } | null> =>
  call(path, async (disk) => {
    const { blocks, bavail, bsize } = await disk.statfs(path);
    return blocks > 0 ? { size: blocks * bsize, free: bavail * bsize } : null;
  }).pipe(Effect.orElseSucceed(() => null));

export const mountPoints: Effect.Effect<string[]> = Disk.use((disk) =>
  Effect.promise(() => disk.mountPoints().catch(() => [])),
);

/** Where the disk allows it. */
export const hide = (path: string): Effect.Effect<void> =>
  Effect.ignore(call(path, (disk) => disk.hide(path)));

export const diskPlatform: Effect.Effect<NodeJS.Platform> = Disk.useSync((disk) => disk.platform());

/** Reading a large tree on a slow disk takes a while. */
const watchPatience = "5 minutes";

/** Until the scope closes, or it reports that it has ended. */
export const watchFolder = (...request: Parameters<Disk["watch"]>): Call<void, Scope.Scope> =>
  Effect.gen(function* () {
    const [path] = request;
    const watch = yield* Effect.acquireRelease(
      Disk.useSync((disk) => disk.watch(...request)),
      ({ stop }) => Effect.sync(stop),
    );
    const hasHung = Effect.andThen(Effect.sync(watch.abandon), new LocalError({ path, code: "ETIMEDOUT" }));
    yield* Effect.timeoutOrElse(
      onDisk(path, () => watch.started),
      { duration: watchPatience, orElse: () => hasHung },
    );
  });

export interface Opened {
  readonly handle: Handle;
  use<A>(run: (handle: Handle) => Promise<A>): Call<A>;
  readonly stat: Call<Stats>;
}

/** Open until the scope closes. */
export const open = (path: string, flags: string | number, mode?: number): Call<Opened, Scope.Scope> =>
  Disk.use((disk) =>
    acquire(
      onDisk(path, () => disk.open(path, flags, mode)),
      (handle) => Effect.ignore(onDisk(path, () => disk.close(handle))),
    ),
  ).pipe(
    Effect.map((handle) => ({
      handle,
      use: (run) => onDisk(path, () => run(handle)),
      // Just after an open or a read, the system answers from memory, faster than a thread could be woken.
      stat: call(path, async (disk) => disk.fstatSync(handle)),
    })),
  );

/** Refuses a pipe, which would be waited on for ever. */
export const readTextFile = (
  path: string,
  limit: number,
): Effect.Effect<string, LocalError | UnreadableText> =>
  Effect.gen(function* () {
    if (!(yield* stat(path)).isFile()) return yield* notAFile();
    return yield* readText((yield* open(path, "r")).handle.createReadStream(), limit);
  }).pipe(Effect.scoped);
