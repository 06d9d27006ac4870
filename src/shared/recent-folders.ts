import { Result } from "effect";
import { parseRemotePath } from "./remote-path.ts";

const maxRecent = 6;

/** put.io's website calls the root "Your files". */
export const folderLabel = (path: string): string => path || "Your files";

export const withMostRecent = (recent: ReadonlyArray<string>, folder: string): string[] =>
  [folder, ...recent.filter((other) => other !== folder)].slice(0, maxRecent);

/** The default folder has a place of its own wherever these are offered. It is stored as it was typed. */
export const besidesDefault = (recent: ReadonlyArray<string>, defaultFolder: string): string[] =>
  recent.filter((folder) => folder !== Result.getOrNull(parseRemotePath(defaultFolder)));
