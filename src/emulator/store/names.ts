import { hash } from "node:crypto";
import { extname } from "node:path/posix";
import { unescape as percentDecode } from "node:querystring";
import type { Behaviour } from "../behaviour.ts";
import { ApiError, badRequest } from "../errors.ts";

const nameLimit = 255;
const litterNames = new Set([".ds_store", "thumbs.db", "desktop.ini"]);

/** The loosest form under which two names can match. Folders index their children by it. */
export function foldName(name: string): string {
  return name.toLowerCase().normalize("NFD").replace(/\p{M}/gu, "");
}

export function namesMatch(left: string, right: string, { nameMatch }: Behaviour): boolean {
  switch (nameMatch) {
    case "exact":
      return left.normalize() === right.normalize();
    case "ignore-case":
      return left.toLowerCase().normalize() === right.toLowerCase().normalize();
    case "ignore-case-and-accents":
      return foldName(left) === foldName(right);
  }
}

function rewrite(name: string, { nameStorage }: Behaviour): string {
  switch (nameStorage) {
    case "as-sent":
      return name;
    case "nfc":
      return name.normalize();
    case "nfd":
      return name.normalize("NFD");
    case "trimmed":
      return name.trim();
    case "percent-decoded":
      return percentDecode(name);
  }
}

function isTooLong(name: string, behaviour: Behaviour): boolean {
  return (behaviour.nameLimit === "bytes" ? Buffer.byteLength(name) : [...name].length) > nameLimit;
}

/** The name put.io would store for the one sent. Throws its name errors. */
export function storedName(sent: string, behaviour: Behaviour): string {
  const name = rewrite(sent, behaviour).replaceAll("\\", "-");
  if (name === "") throw new ApiError(400, "EMPTY_NAME", "The name is empty.");
  if (name.includes("/")) throw new ApiError(400, "SLASH_IN_NAME", "A name cannot hold a slash.");
  if (name.includes("\0")) throw badRequest("A name cannot hold NUL.");
  if (isTooLong(name, behaviour)) throw new ApiError(400, "NAME_TOO_LONG", "The name is too long.");
  return name;
}

export function storedUploadName(sent: string, behaviour: Behaviour): string {
  if (behaviour.longUploadName === "refused") return storedName(sent, behaviour);
  const characters = [...sent].slice(0, nameLimit);
  while (isTooLong(characters.join(""), behaviour)) characters.pop();
  return storedName(characters.join(""), behaviour);
}

/** What put.io might make of a taken name, at its `count`th try. It only looks random, so that a run replays. */
export function otherName(name: string, count: number, form: Behaviour["takenName"]): string {
  const extension = extname(name);
  const stem = name.slice(0, name.length - extension.length);
  const noise = hash("sha256", `${count} ${name}`, "base64").replace(/[^A-Za-z0-9]/g, "");
  if (form === "rename-opaque") return noise.slice(0, 16);
  return `${stem} ${form === "rename-random" ? noise.slice(0, 8) : `(${count})`}${extension}`;
}

export function isLitter(name: string): boolean {
  return litterNames.has(name.toLowerCase());
}
