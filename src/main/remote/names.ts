import { randomBytes } from "node:crypto";

const maxNameBytes = 255;

function splitExtension(name: string): [stem: string, extension: string] {
  const extension = /(?<=.)(\.tar)?\.[A-Za-z0-9]{1,12}$/.exec(name)?.[0] ?? "";
  return [name.slice(0, name.length - extension.length), extension];
}

/** "a.txt" becomes "a (label).txt", shortened if it would not fit in a name. */
export function labelledName(name: string, label: string | number): string {
  const [stem, extension] = splitExtension(name);
  const ending = ` (${label})${extension}`;
  const characters = [...stem];
  while (characters.length > 1 && Buffer.byteLength(characters.join("") + ending) > maxNameBytes)
    characters.pop();
  return characters.join("") + ending;
}

/** Keeps the extension, in case put.io sets a file's type from it only once. */
export const temporaryNameFor = (name: string): string =>
  `.putaway-${randomBytes(8).toString("hex")}${splitExtension(name)[1]}`;

/** Equal for a name and whatever put.io might store in its place. */
const plainName = (name: string): string =>
  name
    .replace(/(%[0-9a-f]{2})+/gi, (escapes) => Buffer.from(escapes.replaceAll("%", ""), "hex").toString())
    .normalize("NFD")
    .replaceAll("\\", "-")
    .trim();

/** Equal for any two names that put.io might take for the same. */
export const looseName = (name: string): string => plainName(name).replace(/\p{M}/gu, "").toLowerCase();

export const isSameName = (a: string, b: string): boolean => a.normalize() === b.normalize();

/** Whether put.io merely respelled a name, or cut one that is too long. Any other difference is a rename. */
export const isRespelling = (sent: string, stored: string): boolean =>
  Buffer.byteLength(sent.normalize("NFD")) > maxNameBytes
    ? plainName(sent).startsWith(plainName(stored))
    : plainName(sent) === plainName(stored);

/** What `stored` has more than `sent`, just before the extension. Empty if they differ in any other way. */
function additionTo(sent: string, stored: string): string {
  const [stem, extension] = splitExtension(sent);
  const added = stored.slice(stem.length, stored.length - extension.length);
  return stored === stem + added + extension ? added : "";
}

/** Whether `stored` is `sent` with a number in brackets, as a server might do to a name that is taken. */
export const isNumbered = (sent: string, stored: string): boolean =>
  /^ ?\(\d+\)$/.test(additionTo(looseName(sent), looseName(stored)));

/** Whether `stored` is `sent` with a space and 8 random characters. A word or a date is not random. */
export const hasRandomEnding = (sent: string, stored: string): boolean =>
  /^ [a-z0-9]{8}$/.test(additionTo(looseName(sent), looseName(stored))) &&
  !/ ([A-Z]?[a-z]+|[A-Z]+|\d+)$/.test(splitExtension(stored)[0]);

/**
 * Whether `stored` has one of the forms that put.io is likely to make of `sent`. A person can write such a name
 * too, so this is never proof.
 */
export const looksRenamed = (sent: string, stored: string): boolean =>
  isNumbered(sent, stored) || hasRandomEnding(sent, stored);

export const isLitter = (name: string): boolean => /^(\.DS_Store|Thumbs\.db|desktop\.ini)$/i.test(name);

/** Whether put.io might store this name differently, or not at all. Such an upload is read back. */
export const mayBeAltered = (name: string): boolean =>
  /[^ -~]|[%\\]|^ | $/.test(name) || name.length > maxNameBytes || isLitter(name);

export const isTorrentFile = (path: string): boolean => /\.(torrent|magnet)$/i.test(path);
