import { randomBytes } from "node:crypto";
import { mkdir, utimes, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { crc32 } from "node:zlib";
import type { Account } from "../../emulator/index.ts";

const KiB = 1024;
const MiB = 1024 * KiB;

const samples: ReadonlyArray<readonly [path: string, size: number]> = [
  ["Harbour at dawn.mov", 30 * MiB],
  ["Field recording 01.flac", 18 * MiB],
  ["Site survey.pdf", 7 * MiB],
  ["Notes/Itinerary.md", 3 * KiB],
  ["Notes/Café list 50% done.txt", KiB],
  ["Notes/empty.txt", 0],
  ...Array.from(
    { length: 12 },
    (_, index) => [`Photos/IMG_${2041 + index}.jpg`, (900 + index * 310) * KiB] as const,
  ),
];

/** Writes the demo's files, and gives each one's CRC32 by its path below `folder`. */
export async function writeSampleFiles(folder: string): Promise<Map<string, number>> {
  const checksums = new Map<string, number>();
  const anHourAgo = new Date(Date.now() - 3_600_000);
  for (const [path, size] of samples) {
    const [file, content] = [join(folder, path), randomBytes(size)];
    await mkdir(dirname(file), { recursive: true });
    await writeFile(file, content);
    await utimes(file, anHourAgo, anHourAgo);
    checksums.set(path, crc32(content));
  }
  return checksums;
}

export const sampleLink =
  "magnet:?xt=urn:btih:5eed5eed5eed5eed5eed5eed5eed5eed5eed5eed&dn=Tides+of+the+Tagus";

/** What the sample link brings, by path. */
export const sampleTorrent = (): Record<string, Buffer> => ({
  "Tides of the Tagus.mkv": randomBytes(12 * MiB),
  "Subtitles/English.srt": randomBytes(40 * KiB),
});

/** Something to browse. */
export function stockAccount(account: Account): void {
  for (let episode = 1; episode <= 10; episode++)
    account.write(
      `Series/Coast Road/Season 1/Coast Road S01E${String(episode).padStart(2, "0")}.mkv`,
      randomBytes((600 + episode * 37) * KiB),
    );
  for (const [index, name] of ["Harbour", "Lighthouse", "Dunes"].entries())
    account.write(`Music/Field recordings/0${index + 1} ${name}.flac`, randomBytes((400 + index * 90) * KiB));
  account.write("Reading list.txt", "Tide tables\nA history of lighthouses\n");
  account.addShared("a-friend/Trip photos/Ferry.jpg", randomBytes(300 * KiB));
}
