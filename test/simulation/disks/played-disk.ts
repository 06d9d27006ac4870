import * as fs from "node:fs";
import { Readable } from "node:stream";
import { type Disk, type Handle, realDisk } from "../../../src/main/disk/disk.ts";
import { failure, type Volume } from "./volume.ts";

type OpenFile = ReturnType<Volume["open"]>;

function handleOf({ descriptor, change }: OpenFile) {
  const handle = {
    read: async (buffer: Buffer, offset: number, length: number, position: number) => ({
      buffer,
      bytesRead: fs.readSync(descriptor(), buffer, offset, length, position),
    }),
    createReadStream: () => Readable.from([fs.readFileSync(descriptor())]),
    write: async (buffer: Buffer, offset?: number, length?: number, position?: number) => ({
      bytesWritten: change((fd) => fs.writeSync(fd, buffer, offset, length, position)),
    }),
    writev: async (buffers: Buffer[], position: number) => ({
      bytesWritten: buffers.length === 0 ? 0 : change((fd) => fs.writevSync(fd, buffers, position)),
    }),
    writeFile: async (text: string) => change((fd) => fs.writeFileSync(fd, text)),
    appendFile: async (buffer: Buffer) => change((fd) => fs.appendFileSync(fd, buffer)),
    truncate: async (length?: number) => change((fd) => fs.ftruncateSync(fd, length)),
    utimes: async (_: Date, modified: Date) => change(() => {}, modified),
    chmod: async (mode: number) => change((fd) => fs.fchmodSync(fd, mode), null),
    chown: async (uid: number, gid: number) => change((fd) => fs.fchownSync(fd, uid, gid), null),
    // No story cuts the power.
    sync: async () => {},
    datasync: async () => {},
  };
  // Only the calls that the engine makes. Any other fails the seed.
  return handle as unknown as Handle;
}

let trashed = 0;

/** The `Disk` of one life of the engine. `closeAll` is what the system does for a killed process. */
export function playedDisk(volume: Volume): Disk & { closeAll(): Promise<unknown> } {
  const { resolve, traits } = volume;
  const files = new Map<Handle, OpenFile>();
  const folders: fs.Dir[] = [];

  function unlocked(path: string) {
    if (volume.isLocked(path)) throw failure("EBUSY");
    return path;
  }
  function fileOf(handle: Handle) {
    const file = files.get(handle);
    if (!file) throw failure("EBADF");
    return file;
  }

  return {
    ...realDisk,
    // No story has a link or a name that is not text.
    stat: async (path) => volume.stat(path),
    lstat: async (path) => volume.stat(path.toString()),
    lstatSync: volume.stat,
    existsSync: (path) => fs.existsSync(resolve(path)),
    realpath: async (path) => fs.realpathSync(resolve(path)),
    readdir: async (path) => fs.readdirSync(resolve(path)),
    async opendir(path) {
      const folder = await realDisk.opendir(resolve(path));
      folders.push(folder);
      return folder;
    },
    async open(path, flags, mode) {
      const file = volume.open(unlocked(path), flags, mode);
      const handle = handleOf(file);
      files.set(handle, file);
      return handle;
    },
    fstatSync: (handle) => fileOf(handle).stat(),
    readStartSync(path, buffer) {
      const file = volume.open(unlocked(path), fs.constants.O_RDONLY);
      try {
        return { bytesRead: fs.readSync(file.descriptor(), buffer, 0, buffer.length, 0), stats: file.stat() };
      } finally {
        file.close();
      }
    },
    close: async (handle) => fileOf(handle).close(),
    rename: async (from, to) => volume.rename(unlocked(from), unlocked(to)),
    mkdir: async (path, mode) => volume.mkdir(path, mode),
    rmdir: async (path) => volume.remove(path, fs.rmdirSync),
    unlink: async (path) => volume.remove(unlocked(path), fs.unlinkSync),
    chmod: async (path, mode) => volume.chmod(path, mode),
    statfs: async () => ({ blocks: 2 ** 28, bavail: 2 ** 27, bsize: 4096 }),
    mountPoints: async () => volume.mountPoints(),
    hide: async () => {},
    platform: () => "linux",
    async trash(path) {
      if (traits.has("has no trash")) throw failure("EACCES");
      const place = `${volume.root} trashed ${++trashed}`;
      volume.rename(unlocked(path), place, { mayCopy: true });
      return place;
    },
    closeAll() {
      for (const file of files.values()) file.close();
      return Promise.allSettled(folders.splice(0).map(async (folder) => folder.close()));
    },
  };
}
