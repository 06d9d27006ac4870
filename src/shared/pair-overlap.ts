import type { PairChoice } from "./pair.ts";

type Placed = PairChoice & { readonly accountId: number };

const contains = (outer: string, inner: string): boolean =>
  outer === "" || `${inner}/`.startsWith(outer.endsWith("/") ? outer : `${outer}/`);
const nest = (a: string, b: string): boolean => contains(a, b) || contains(b, a);
const slashes = (path: string) => path.replaceAll("\\", "/");
const tidy = (remote: string) => remote.split("/").filter(Boolean).join("/").normalize();

/** Why two pairs cannot both exist, if they cannot. Each would take the other's work for a person's changes. */
export function overlapBetween(pair: Placed, other: Placed): string | null {
  if (nest(slashes(pair.local), slashes(other.local)))
    return `${pair.local} overlaps ${other.local}, which is already paired.`;
  // A torrents pair only names where transfers are saved, and a download pair may well fetch from there.
  const sharesRemote =
    pair.accountId === other.accountId &&
    pair.mode !== "torrents" &&
    other.mode !== "torrents" &&
    nest(tidy(pair.remote), tidy(other.remote));
  return sharesRemote
    ? `The put.io folder overlaps "${other.remote || "/"}", which is paired with ${other.local}.`
    : null;
}

/** What is wrong with a pair's options for downloads, if anything. */
export function faultInChoice({ local, mode, staging, onComplete }: PairChoice): string | null {
  if (mode !== "download" && (staging ?? onComplete) !== undefined)
    return "Only a download pair can have a staging folder, or a program to run";
  return staging !== undefined && contains(slashes(local), slashes(staging))
    ? `The staging folder ${staging} must lie outside ${local}`
    : null;
}
