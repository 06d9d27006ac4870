import { Effect, type Scope } from "effect";
import { errorCode, outwaitLock } from "../system/local-error.ts";
import { type Call, call, type Opened, open, rename, tryLstat, tryUnlink } from "./calls.ts";
import { type Handle, O_CREAT, O_NOFOLLOW, O_RDWR } from "./disk.ts";

/** Without this, a power cut could undo a rename that the ledger remembers, which would then read as a delete. */
export const flushFolder = (path: string): Effect.Effect<void> =>
  // Windows cannot open a folder this way, and journals the rename itself.
  Effect.flatMap(open(path, "r"), ({ use }) => use((folder) => folder.sync())).pipe(
    Effect.scoped,
    Effect.ignore,
  );

/** Sets the time, where the disk allows that, and waits until the content is on the disk. */
export const flushFile = ({ use }: Pick<Opened, "use">, modifiedAt: Date | null = null): Call =>
  use(async (file) => {
    if (modifiedAt) await file.utimes(modifiedAt, modifiedAt).catch(() => {});
    await file.sync();
  });

export async function writeWhole(file: Handle, pieces: Buffer[], position: number): Promise<void> {
  const length = pieces.reduce((sum, piece) => sum + piece.length, 0);
  let written = (await file.writev(pieces, position)).bytesWritten;
  // A short write is how a disk says that it is filling up. Writing the rest brings out the error.
  while (written < length) {
    written += (await file.write(Buffer.concat(pieces), written, length - written, position + written))
      .bytesWritten;
  }
}

/** Sends a long file to the disk while more of it is written, so that its last flush has little left to do. */
interface EarlyFlush {
  wrote(bytes: number): void;
  /** Fails if any of them did. The system reports a lost write only once, and the last flush would not. */
  readonly finished: Call;
}

const earlyFlushBytes = 32 * 1024 * 1024;
/** Each holds one of Node's four file threads, so they go one at a time. */
let isFlushingEarly = false;

export function makeEarlyFlush({ handle, use }: Opened): EarlyFlush {
  let unflushed = 0;
  let flushes: Promise<unknown> = Promise.resolve();
  return {
    wrote: (bytes) => {
      unflushed += bytes;
      if (unflushed < earlyFlushBytes || isFlushingEarly) return;
      [unflushed, isFlushingEarly] = [0, true];
      const flush = handle.datasync().finally(() => {
        isFlushingEarly = false;
      });
      flushes = Promise.all([flushes, flush]).then(() => {});
      flushes.catch(() => {});
    },
    finished: Effect.asVoid(use(() => flushes)),
  };
}

/** Made anew, so that a symbolic link under this name cannot lead the write elsewhere. */
export const createFile = (path: string, mode?: number): Call<Opened, Scope.Scope> =>
  Effect.andThen(tryUnlink(path), open(path, "wx", mode));

export const writeFile = (path: string, text: string, mode?: number): Call =>
  createFile(path, mode).pipe(
    Effect.tap(({ use }) => use((file) => file.writeFile(text))),
    Effect.flatMap((file) => flushFile(file)),
    Effect.scoped,
  );

/** After a crash the file holds the old text or the new, never part of either. */
export function replaceFile(path: string, text: string, mode: number): Call {
  const temporary = `${path}.${process.pid}.tmp`;
  return Effect.andThen(writeFile(temporary, text, mode), outwaitLock(rename(temporary, path))).pipe(
    Effect.tapError(() => tryUnlink(temporary)),
    Effect.uninterruptible,
  );
}

/** Keeps what the file holds. `mode` holds from the start, and also for a file that was begun with another. */
export const openToFill = (path: string, mode: number | null): Call<Opened, Scope.Scope> =>
  Effect.gen(function* () {
    const opening = open(path, O_RDWR | O_CREAT | O_NOFOLLOW, mode ?? undefined);
    // Begun for a read-only file, it must be writable for the moment that it takes to open it.
    const makeWritable = call(path, (disk) => disk.chmod(path, 0o600));
    const opened = yield* Effect.catch(opening, (error) =>
      Effect.flatMap(tryLstat(path), (stats) =>
        stats?.isFile() ? Effect.andThen(makeWritable, opening) : error,
      ),
    );
    // Some disks have no modes.
    if (mode !== null) yield* Effect.ignore(opened.use((file) => file.chmod(mode)));
    return opened;
  });

/** False if something other than a real folder has the name. A link there would lead out of the pair. */
export const makePrivateFolder = (path: string, { isHidden = false } = {}): Call<boolean> =>
  call(path, async (disk) => {
    await disk.mkdir(path, 0o700).then(
      async () => isHidden && disk.hide(path).catch(() => {}),
      (cause) => errorCode(cause) === "EEXIST" || Promise.reject(cause),
    );
    const stats = await disk.lstat(path);
    if (stats.isDirectory() && stats.mode & 0o077n) await disk.chmod(path, 0o700).catch(() => {});
    return stats.isDirectory();
  });
