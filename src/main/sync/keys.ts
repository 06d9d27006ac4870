import { joinRemote, splitRemote } from "../../shared/remote-path.ts";
import { labelledName } from "../remote/names.ts";

/** The root's key is "". */
export const parentOf = (key: string): string => splitRemote(key).folder;

export const nameOf = (key: string): string => splitRemote(key).name;

export const childKey = (parent: string, name: string): string => joinRemote(parent, name.normalize());

/** "a (label).txt" for the first copy of "a.txt", then "a (label 2).txt". */
export const labelledKey = (key: string, label: string, copy: number): string =>
  childKey(parentOf(key), labelledName(nameOf(key), copy > 1 ? `${label} ${copy}` : label));

/** From the top down, without the root or the key itself. */
export function ancestorsOf(key: string): string[] {
  const ancestors: string[] = [];
  for (let slash = key.indexOf("/"); slash !== -1; slash = key.indexOf("/", slash + 1))
    ancestors.push(key.slice(0, slash));
  return ancestors;
}

export const isBelowAny = (key: string, tops: ReadonlySet<string>): boolean =>
  tops.size > 0 && ancestorsOf(key).some((ancestor) => tops.has(ancestor));

export const isAtOrBelowAny = (key: string, tops: ReadonlySet<string>): boolean =>
  tops.has(key) || isBelowAny(key, tops);

/** The top-level item that a key belongs to. */
export const topOf = (key: string): string => key.split("/", 1)[0] ?? key;
