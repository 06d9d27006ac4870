import { countOf } from "../../shared/format.ts";
import { baseNameOf } from "../../shared/full-path.ts";
import { isLink, nameOfLink } from "../../shared/link.ts";
import { folderLabel } from "../../shared/recent-folders.ts";

const maxNamed = 3;

const nameOf = (item: string) => (isLink(item) ? nameOfLink(item) : baseNameOf(item));

export function namesOf(items: ReadonlyArray<string>): string {
  const named = items.slice(0, maxNamed).map(nameOf).join(", ");
  return items.length > maxNamed ? `${named} and ${countOf(items.length - maxNamed, "other")}` : named;
}

export const describeSending = (count: number, to: string): string =>
  `Sending ${countOf(count, "item")} to ${folderLabel(to)}.`;
