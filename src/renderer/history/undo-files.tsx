import type { ReactElement } from "react";
import { formatBytes } from "../../shared/format.ts";
import type { UndoFile } from "../../shared/history.ts";
import { describeProblem } from "../../shared/problem.ts";
import { PathList } from "../folders/path-list.tsx";

const maxShown = 500;
const { compare } = new Intl.Collator(undefined, { numeric: true });

interface Props {
  label: string;
  files: ReadonlyArray<UndoFile>;
  state: UndoFile["state"];
}

/** The files of an undo that are in one state, if there are any. */
export function UndoFiles({ label, files, state }: Props): ReactElement | null {
  const matching = files.filter((file) => file.state === state).sort((a, b) => compare(a.path, b.path));
  if (matching.length === 0) return null;
  const items = matching.slice(0, maxShown).map(({ path, size, problem }) => ({
    path,
    detail: problem ? describeProblem(problem) : undefined,
    aside: formatBytes(size),
  }));
  return <PathList label={label} items={items} total={matching.length} />;
}
