import { hasBirthTime, hasExactBirthTime } from "../../disk/identity.ts";
import type { Entries, Entry } from "../../ledger/sync-record.ts";
import { ancestorsOf, isAtOrBelowAny, parentOf } from "../keys.ts";
import { sameContent } from "./compare.ts";
import type { Policy } from "./policy.ts";

// Whether the drives that are mounted inside a pair are still the ones on which its files were seen.

export interface Drives {
  /** Mount points whose drive is gone. */
  readonly missing: ReadonlyArray<string>;
  /** What is absent or differs on a drive that is there, and may be another one. */
  readonly unproven: ReadonlyArray<string>;
}

/** The agreed folders that are or were mount points, each with the entries below it. Inner ones come first. */
function mountPointsIn(entries: Entries): Map<string, Entries> {
  const keys: string[] = [];
  for (const [key, { local, agreed }] of entries)
    if (agreed?.isFolder && (agreed.isMountPoint || local?.isMountPoint)) keys.push(key);
  const drives = new Map<string, Entries>(
    keys.sort((a, b) => b.length - a.length).map((key) => [key, new Map()]),
  );
  for (const [key, entry] of drives.size > 0 ? entries : [])
    for (const ancestor of ancestorsOf(key)) drives.get(ancestor)?.set(key, entry);
  return drives;
}

/** A file that is absent, and that only its drive's going would explain. */
export const isLostWithDrive = ({ local, agreed }: Entry): boolean =>
  !local &&
  agreed?.isFolder === false &&
  (agreed.outOfSight ?? "drive") === "drive" &&
  (agreed.consent === null || agreed.consent.startsWith("asked"));

/** Whether any agreed file is still there, in its place or renamed: provably, by the look of it, or not at all. */
function agreedFilesAmong(contents: ReadonlyArray<Entry>): "proven" | "alike" | "none" {
  const agreedFiles = contents.flatMap(({ agreed }) => (agreed?.isFolder === false ? agreed : []));
  const proofs = new Set(
    agreedFiles.flatMap(({ local, localVersion }) =>
      hasBirthTime(local) ? [local, localVersion] : localVersion,
    ),
  );
  const inodes = new Set(agreedFiles.map(({ local, size }) => `${local} ${size}`));
  let found: "alike" | "none" = "none";
  for (const { local, agreed } of contents) {
    if (local?.isFolder !== false) continue;
    if (proofs.has(local.identity) || proofs.has(local.version)) return "proven";
    if (inodes.has(`${local.identity} ${local.size}`) || (agreed && sameContent(local, agreed) !== false))
      found = "alike";
  }
  return found;
}

function judge(
  { local, agreed }: Entry,
  contents: ReadonlyArray<Entry>,
  policy: Policy,
): "same" | "missing" | "unproven" {
  const files = agreedFilesAmong(contents);
  const lacksFiles = contents.some(isLostWithDrive);
  if (!local?.isMountPoint) return lacksFiles || files === "none" ? "missing" : "unproven";
  // The roots of two drives can have one inode, and be born in the same second or never.
  if (local.identity === agreed?.local && (hasExactBirthTime(local.identity) || files === "proven"))
    return "same";
  return policy.deletes && lacksFiles && files === "none" ? "missing" : "unproven";
}

const differs = ({ local, agreed }: Entry): boolean =>
  !local || (!local.isFolder && (local.identity !== agreed?.local || local.version !== agreed.localVersion));

/** What `hidden` covers says nothing about its drive. */
export function drivesOf(entries: Entries, hidden: ReadonlySet<string>, policy: Policy): Drives {
  const missing = new Set<string>();
  const unproven: string[] = [];
  for (const [key, below] of mountPointsIn(entries)) {
    const mountPoint = entries.get(key);
    if (!mountPoint || isAtOrBelowAny(key, hidden)) continue;
    const contents = [...below].filter(
      ([inner]) => !isAtOrBelowAny(inner, hidden) && !isAtOrBelowAny(inner, missing),
    );
    const match = judge(
      mountPoint,
      contents.map(([, entry]) => entry),
      policy,
    );
    if (match === "missing") missing.add(key);
    if (match === "unproven") for (const [inner, entry] of contents) if (differs(entry)) unproven.push(inner);
  }
  return { missing: [...missing].filter((key) => !isAtOrBelowAny(parentOf(key), missing)).sort(), unproven };
}

/**
 * For trees that did not record mount points: the agreed folders that look as if their drive is gone. Such a folder
 * has lost its files and become another, empty one, or had the inode of a file system's root.
 */
export function likelyMountPoints(entries: Entries): string[] {
  const [hadFiles, occupied] = [new Set<string>(), new Set<string>()];
  for (const [key, { local, agreed }] of entries) {
    if (local) occupied.add(parentOf(key));
    else if (agreed?.isFolder === false) for (const folder of ancestorsOf(key)) hadFiles.add(folder);
  }
  return [...hadFiles].filter((key) => {
    const { local, agreed } = entries.get(key) ?? {};
    if (!agreed?.isFolder || local?.identity === agreed.local) return false;
    return /^[12]:/.test(agreed.local) || (local?.isFolder === true && !occupied.has(key));
  });
}

/** A person's answer stands in for the proof: the drives are gone for good, and so is what they held. */
export function giveUpDrives(
  entries: Entries,
  drives: ReadonlySet<string>,
  consent: "delete" | "restore",
): void {
  for (const [key, entry] of entries) {
    const { local, agreed } = entry;
    if (!agreed || !isAtOrBelowAny(key, drives)) continue;
    const { isMountPoint, outOfSight = "drive", ...plain } = agreed;
    const stillUnseen = outOfSight !== "drive" && { outOfSight };
    if (!local) entries.set(key, { ...entry, agreed: { ...plain, ...stillUnseen, consent } });
    else if (drives.has(key) || isMountPoint)
      entries.set(key, { ...entry, agreed: { ...plain, local: local.identity } });
  }
}
