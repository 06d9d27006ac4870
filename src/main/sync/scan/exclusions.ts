import { standInFor, strictestRules } from "../../disk/names.ts";
import { isAtOrBelowAny } from "../keys.ts";

/** Equal for a path as put.io has it and as it is here, where its names may be stand-ins. */
export const eitherSpelling = (path: string): string =>
  path
    .split("/")
    .map((name) => standInFor(name.normalize(), strictestRules))
    .join("/");

/** Gives a test for the keys at or below these subfolders. */
export function exclusionTest(excluded: ReadonlyArray<string>): (key: string) => boolean {
  const tops = new Set(excluded.map(eitherSpelling));
  return (key) => tops.size > 0 && isAtOrBelowAny(eitherSpelling(key), tops);
}
