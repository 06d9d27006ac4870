import { CaretDownIcon, CaretRightIcon } from "@phosphor-icons/react";
import { useQuery } from "@tanstack/react-query";
import { type ReactElement, useState } from "react";
import { Button as AriaButton } from "react-aria-components";
import { formatBytes } from "../../shared/format.ts";
import type { PairId } from "../../shared/ids.ts";
import { type Subfolder, tidyExclusions } from "../../shared/pair-subfolders.ts";
import { isAtOrBelow } from "../../shared/remote-path.ts";
import { ask } from "../engine/bridge.ts";
import { problemOf } from "../engine/problem-of.ts";
import { Banner } from "../ui/banner.tsx";
import { Checkbox } from "../ui/checkbox.tsx";

export interface Places {
  readonly id?: PairId | undefined;
  readonly local: string;
  readonly remote: string;
}

/** The names come at once, and the sizes here when all below them has been read. */
export function useSubfolders(
  places: Places,
  path?: string,
): { subfolders?: ReadonlyArray<Subfolder>; error: Error | null } {
  const queryFor = (measures: boolean) => ({
    queryKey: ["subfolders", places, path, measures],
    queryFn: () => ask("folders.subfolders", { ...places, path, measures }),
    gcTime: 0,
  });
  const listed = useQuery(queryFor(false));
  const measured = useQuery({
    ...queryFor(true),
    enabled: listed.data?.subfolders.some(({ local }) => local) === true,
  });
  return { subfolders: (measured.data ?? listed.data)?.subfolders, error: listed.error };
}

const sizesOf = ({ local, remote }: Subfolder): string[] =>
  [
    local && `${local.bytes === null ? "…" : formatBytes(local.bytes)} here`,
    remote && `${formatBytes(remote.bytes)} on put.io`,
  ].filter((size) => size !== null);

/** Excluded folders that neither side has any more, so that they can still be ticked. */
function goneFrom(
  parent: string,
  listed: ReadonlyArray<Subfolder>,
  exclude: ReadonlyArray<string>,
): Subfolder[] {
  const prefix = parent === "" ? "" : `${parent}/`;
  const names = exclude.flatMap((path) =>
    path.startsWith(prefix) ? path.slice(prefix.length).split("/", 1) : [],
  );
  return [...new Set(names)]
    .filter((name) => !listed.some((subfolder) => subfolder.name === name))
    .map((name) => ({ name, path: prefix + name, local: null, remote: null }));
}

interface Choice {
  places: Places;
  exclude: ReadonlyArray<string>;
  /** What to exclude in place of an excluded folder above, so that only the way down to this level is ticked. */
  besideTheWay: ReadonlyArray<string>;
  onChange(exclude: string[]): void;
}

function Row({
  subfolder,
  siblings,
  ...choice
}: Choice & { subfolder: Subfolder; siblings: string[] }): ReactElement {
  const { exclude, onChange } = choice;
  const { name, path } = subfolder;
  const [isOpen, setOpen] = useState(false);
  const Caret = isOpen ? CaretDownIcon : CaretRightIcon;
  const top = exclude.find((excluded) => isAtOrBelow(path, excluded));
  const isPartly = top === undefined && exclude.some((excluded) => isAtOrBelow(excluded, path));
  const besideTheWay = [...choice.besideTheWay, ...siblings.filter((sibling) => sibling !== path)];

  function tick(isTicked: boolean): void {
    const others = exclude.filter((excluded) => excluded !== top && !isAtOrBelow(excluded, path));
    const instead = top === undefined ? [] : besideTheWay.filter((beside) => isAtOrBelow(beside, top));
    onChange(tidyExclusions([...others, ...(isTicked ? instead : [path])]));
  }

  return (
    <li>
      <div className="flex items-center">
        <AriaButton
          aria-label={`Subfolders of ${name}`}
          aria-expanded={isOpen}
          onPress={() => setOpen(!isOpen)}
          className="flex size-7 shrink-0 items-center justify-center rounded-md text-muted -outline-offset-2 data-hovered:bg-hover"
        >
          <Caret aria-hidden size={14} weight="bold" />
        </AriaButton>
        <Checkbox isSelected={top === undefined && !isPartly} isIndeterminate={isPartly} onChange={tick}>
          <span className="flex min-w-0 grow flex-wrap items-baseline justify-between gap-x-3">
            <span className="whitespace-pre-wrap wrap-anywhere max-sm:basis-full">{name}</span>{" "}
            <span className="text-xs text-muted tabular-nums">
              {sizesOf(subfolder).join(" · ") || "Not there now"}
            </span>
          </span>
        </Checkbox>
      </div>
      {isOpen && (
        <div className="pl-4 sm:pl-6.5">
          <SubfolderTree {...choice} path={path} besideTheWay={besideTheWay} />
        </div>
      )}
    </li>
  );
}

/** The folders in one folder, each with a tick, and each opening to its own. */
export function SubfolderTree({ path, ...choice }: Choice & { path?: string }): ReactElement {
  const { subfolders: listed, error } = useSubfolders(choice.places, path);
  const [excludedAtFirst] = useState(choice.exclude);
  if (error) return <Banner tone="danger" {...problemOf(error)} />;
  const subfolders = listed && [...listed, ...goneFrom(path ?? "", listed, excludedAtFirst)];
  if (!subfolders?.length)
    return <p className="py-1.5 pl-8.5 text-xs text-muted">{subfolders ? "No subfolders" : "Loading…"}</p>;
  const siblings = subfolders.map((subfolder) => subfolder.path);
  return (
    <ul aria-label={path ?? "Subfolders"}>
      {subfolders.map((subfolder) => (
        <Row key={subfolder.path} {...choice} subfolder={subfolder} siblings={siblings} />
      ))}
    </ul>
  );
}
