import type { Stats } from "./disk.ts";

/**
 * Differs whenever the content may have changed. The change time is part of it because a program can put
 * the modification time back after an edit, but not that one.
 */
export const versionOf = (stats: Stats): string =>
  `${stats.size}:${stats.mtimeNs}:${stats.ctimeNs}:${stats.ino}`;

/** Survives a rename. The birth time tells a new file from a deleted one whose inode it reuses. */
export const identityOf = (stats: Stats): string => `${stats.ino}:${stats.birthtimeNs}`;

/** Whether a local identity tells a file from a later one with its inode. Some disks keep no birth times. */
export const hasBirthTime = (identity: string): boolean => !/:(0|-\d+)$/.test(identity);

/** Whether no other file can have this identity and version, as one that took its inode within the second could. */
export const isUnmistakable = (identity: string, version: string): boolean =>
  hasBirthTime(identity) || !/000000000:\d+$/.test(version);

/** Whether it has a birth time that is finer than a second. */
export const hasExactBirthTime = (identity: string): boolean =>
  hasBirthTime(identity) && !identity.endsWith("000000000");
