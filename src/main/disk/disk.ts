import { type BigIntStats, constants, type Dir } from "node:fs";
import type { FileHandle } from "node:fs/promises";
import { Context } from "effect";
import { runHelper, windowsTool } from "../system/helper-programs.ts";
import { plainFs } from "./plain-fs.ts";
import { moveToSystemTrash } from "./system-trash.ts";
import { watchNatively } from "./system-watch.ts";

const { closeSync, existsSync, fstatSync, lstatSync, openSync, readSync, promises: fs } = plainFs;

export type { Dirent } from "node:fs";
export type Stats = BigIntStats;
/** Without `stat` and `close`, which go through the disk. */
export type Handle = Omit<FileHandle, "stat" | "close">;
export const { O_CREAT, O_NOFOLLOW, O_NONBLOCK, O_RDONLY, O_RDWR }: typeof constants = constants;

/** The primitive calls on users' files. They fail as Node's do, with a `code`, and none calls another. */
export interface Disk {
  stat(path: string): Promise<Stats>;
  /** Takes bytes for a name that is not valid UTF-8. */
  lstat(path: string | Buffer): Promise<Stats>;
  lstatSync(path: string): Stats;
  existsSync(path: string): boolean;
  realpath(path: string): Promise<string>;
  readdir(path: string): Promise<string[]>;
  /** Its entries' names are bytes. */
  opendir(path: string): Promise<Dir>;
  open(path: string, flags: string | number, mode?: number): Promise<Handle>;
  fstatSync(handle: Handle): Stats;
  /** Opens a file, reads once from its start, and closes it. The stats are from after the read. */
  readStartSync(path: string, buffer: Buffer): { bytesRead: number; stats: Stats };
  close(handle: Handle): Promise<void>;
  rename(from: string, to: string): Promise<void>;
  mkdir(path: string, mode?: number): Promise<void>;
  rmdir(path: string): Promise<void>;
  unlink(path: string): Promise<void>;
  chmod(path: string, mode: number): Promise<void>;
  statfs(path: string): Promise<{ blocks: number; bavail: number; bsize: number }>;
  /** Those that Linux lists. Most mounts also show by their device number, but a bind mount does not. */
  mountPoints(): Promise<string[]>;
  trash: typeof moveToSystemTrash;
  watch: typeof watchNatively;
  /** Keeps a name that begins with a dot out of Explorer, as the dot does elsewhere. */
  hide(path: string): Promise<void>;
  /** The system whose habits the calls have. */
  platform(): NodeJS.Platform;
}

const unescapeOctal = (path: string): string =>
  path.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(Number.parseInt(octal, 8)));

export const realDisk: Disk = {
  stat: (path) => fs.stat(path, { bigint: true }),
  lstat: (path) => fs.lstat(path, { bigint: true }),
  lstatSync: (path) => lstatSync(path, { bigint: true }),
  existsSync,
  realpath: fs.realpath,
  readdir: fs.readdir,
  // Node takes "buffer" here, which its types leave out. As text, a bad name would be silently mangled.
  opendir: (path) => fs.opendir(Buffer.from(path), { encoding: "buffer" as BufferEncoding, bufferSize: 256 }),
  open: fs.open,
  fstatSync: ({ fd }) => fstatSync(fd, { bigint: true }),
  readStartSync: (path, buffer) => {
    const fd = openSync(path, O_RDONLY | O_NONBLOCK | O_NOFOLLOW);
    try {
      return { bytesRead: readSync(fd, buffer, 0, buffer.length, 0), stats: fstatSync(fd, { bigint: true }) };
    } finally {
      closeSync(fd);
    }
  },
  close: async (handle) => handle[Symbol.asyncDispose](),
  rename: fs.rename,
  mkdir: async (path, mode) => void (await fs.mkdir(path, mode)),
  rmdir: fs.rmdir,
  unlink: fs.unlink,
  chmod: fs.chmod,
  statfs: fs.statfs,
  mountPoints: async () => {
    const table = process.platform === "linux" ? await fs.readFile("/proc/self/mountinfo", "utf8") : "";
    return table.split("\n").map((line) => unescapeOctal(line.split(" ")[4] ?? ""));
  },
  trash: moveToSystemTrash,
  watch: watchNatively,
  hide: async (path) => {
    if (process.platform !== "win32") return;
    await runHelper([windowsTool(process.env, "attrib.exe"), "+h", path], AbortSignal.timeout(10_000));
  },
  platform: () => process.platform,
};

/** The one door to users' files. Tests provide a wrapper of `realDisk` to play another disk. */
export const Disk: Context.Reference<Disk> = Context.Reference("putaway/Disk", {
  defaultValue: () => realDisk,
});
