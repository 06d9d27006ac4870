import { readFile } from "node:fs/promises";
import { Effect } from "effect";
import { onDisk } from "../system/local-error.ts";

const unescapeOctal = (path: string): string =>
  path.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(Number.parseInt(octal, 8)));

/**
 * The mount points that Linux lists, and elsewhere none. Most mounts also show by their device number, but a bind
 * mount, such as a container's volume, does not.
 */
export const listedMountPoints: Effect.Effect<ReadonlySet<string>> =
  process.platform === "linux"
    ? onDisk("/proc/self/mountinfo", () => readFile("/proc/self/mountinfo", "utf8")).pipe(
        Effect.orElseSucceed(() => ""),
        Effect.map(
          (table) => new Set(table.split("\n").map((line) => unescapeOctal(line.split(" ")[4] ?? ""))),
        ),
      )
    : Effect.succeed(new Set());
