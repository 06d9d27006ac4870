import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { ScriptError } from "./process.mjs";
import { root } from "./project.mjs";

/** For `npm run soak -- --without <name>`: a file below src/main, a text in it, and what takes that text's place. */
const safeguards = {
  "out-of-sight": ["sync/planner/sight.ts", "agreed !== null && !agreed.outOfSight;", "agreed !== null;"],
  "missing-drive": ["sync/planner/sight.ts", "drivesOf(entries,", "drivesOf(new Map(),"],
  "root-marker": [
    "sync/pairs/root.ts",
    "const requireMarker = ",
    "const requireMarker = () => Effect.void, unused = ",
  ],
  "own-delete": [
    "sync/pairs/consent.ts",
    "  setConsent(trees, [key], `deleting-",
    "  setConsent(trees, [], `deleting-",
  ],
  "former-names": ["sync/planner/stage.ts", "...formerNames(agreements, situation), ", ""],
  "conflict-copy": [
    "sync/planner/rules.ts",
    'writes.local ? setAside("local", key, local, situation)',
    'writes.local ? copy("local", key, remote, local)',
  ],
  "look-first": ["transfers/links/start-once.ts", "Number.isFinite(newerThan) ?", "false ?"],
  "running-transfers": ["sync/delivery/running-transfers.ts", "isUnderWayOnPutio(seen.shown);", "false;"],
  "download-checksum": [
    "transfers/download/downloader.ts",
    " || formatCrc32(yield* part.crc32) !== crc32",
    "",
  ],
};

/** A Vite plugin that takes one out of the bundle. No file is changed. */
export function without(name) {
  if (!Object.hasOwn(safeguards, name))
    throw new ScriptError(
      `No safeguard is called "${name}". Choose one of: ${Object.keys(safeguards).join(", ")}.`,
    );
  const [file, text, replacement] = safeguards[name];
  const path = join(root, "src/main", file);
  if (!existsSync(path) || readFileSync(path, "utf8").split(text).length !== 2)
    throw new ScriptError(
      `src/main/${file} no longer has this text exactly once: ${text}\nCorrect "${name}" in scripts/lib/safeguards.mjs.`,
    );
  return {
    name: "without",
    enforce: "pre",
    transform: (source, id) => (resolve(id) === path ? source.replace(text, () => replacement) : null),
  };
}
