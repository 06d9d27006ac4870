import type { ReactElement } from "react";

const graphemes = new Intl.Segmenter();
/** Enough for an episode's number and an extension. */
const endLength = 12;

/** One line that gives way in its middle, since names of one kind differ at their end. */
export function FileName({ name }: { name: string }): ReactElement {
  const cut = name.length > 2 * endLength ? [...graphemes.segment(name)].at(-endLength)?.index : undefined;
  return (
    <span title={name} dir="auto" className="flex w-fit max-w-full min-w-0 whitespace-pre">
      <span className="overflow-hidden text-ellipsis">{name.slice(0, cut)}</span>
      {cut !== undefined && <span>{name.slice(cut)}</span>}
    </span>
  );
}
