import { Result, Schema } from "effect";
import { readableBy } from "./readable-by.ts";

/** Reads a put.io folder as typed. The result has no leading, trailing or doubled slash; the root is "". */
export function parseRemotePath(text: string): Result.Result<string, string> {
  const segments = text.split("/").filter((segment) => segment !== "" && segment !== ".");
  if (segments.includes("..") || text.includes("\0")) {
    return Result.fail(`"${text}" is not a put.io folder. Write it from the top, such as Backups/Photos.`);
  }
  return Result.succeed(segments.join("/"));
}

export const RemotePath = Schema.String.check(readableBy(parseRemotePath));

export const joinRemote = (folder: string, name: string): string =>
  folder === "" || name === "" ? folder + name : `${folder}/${name}`;

export function splitRemote(path: string): { folder: string; name: string } {
  const slash = path.lastIndexOf("/");
  return { folder: path.slice(0, Math.max(0, slash)), name: path.slice(slash + 1) };
}

export const isAtOrBelow = (path: string, top: string): boolean => path === top || path.startsWith(`${top}/`);
