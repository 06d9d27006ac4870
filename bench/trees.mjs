import { randomBytes } from "node:crypto";
import { closeSync, mkdirSync, openSync, readdirSync, readFileSync, utimesSync, writeSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { crc32 } from "node:zlib";

/** Long enough ago that no client waits for the files to settle. */
export const modified = Date.UTC(2026, 0, 1);

const line = (path, size, checksum) => `${path} ${size} ${checksum.toString(16).padStart(8, "0")}`;

/** Writes random files, of one `size` or of these `sizes`. Gives their paths, and a sorted line for each with its size and CRC32. */
export function writeTree(folder, { files, size: oneSize, sizes = Array(files).fill(oneSize), folders = 0 }) {
  const paths = sizes.map((_, index) => `${folders > 0 ? `d${index % folders}/` : ""}f${index}.bin`);
  const manifest = paths.map((path, index) => {
    const size = sizes[index];
    const file = join(folder, path);
    mkdirSync(dirname(file), { recursive: true });
    const block = randomBytes(Math.min(size, 16 * 1024 * 1024));
    const descriptor = openSync(file, "w");
    let checksum = 0;
    for (let written = 0; written < size; written += block.length) {
      const piece = block.subarray(0, size - written);
      writeSync(descriptor, piece);
      checksum = crc32(piece, checksum);
    }
    closeSync(descriptor);
    utimesSync(file, modified / 1000, modified / 1000);
    return line(path, size, checksum);
  });
  return { paths, manifest: manifest.sort() };
}

const isMarker = (name) => /^\.putaway-[0-9a-f]{12}$/.test(name);

export const markersIn = (folder) =>
  readdirSync(folder)
    .filter(isMarker)
    .map((name) => join(folder, name));

export const manifestOf = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && !isMarker(entry.name))
    .map((entry) => {
      const file = join(entry.parentPath, entry.name);
      const content = readFileSync(file);
      return line(relative(folder, file), content.length, crc32(content));
    })
    .sort();
