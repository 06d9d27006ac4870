import { type BigIntStats, constants, type Dir, existsSync, fstatSync, lstatSync } from "node:fs";
import * as fs from "node:fs/promises";
import { Context } from "effect";
import { isAllowedLocally } from "./names.ts";
import { moveToSystemTrash } from "./system-trash.ts";
import { watchNatively } from "./system-watch.ts";

export type { Dirent } from "node:fs";
export type Stats = BigIntStats;
/** Without `stat` and `close`, which go through the disk. */
export type Handle = Omit<fs.FileHandle, "stat" | "close">;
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
  allowsName(name: string): boolean;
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
  allowsName: isAllowedLocally,
};

/** The one door to users' files. Tests provide a wrapper of `realDisk` to play another disk. */
export const Disk: Context.Reference<Disk> = Context.Reference("putaway/Disk", {
  defaultValue: () => realDisk,
});
