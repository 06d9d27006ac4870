import type { ReactElement } from "react";
import { formatCount } from "../../shared/format.ts";
import type { JobFilter } from "../../shared/job.ts";
import { finished, needingAttention, sumOf, type Tally, unended } from "../../shared/transfer.ts";
import { useStatus } from "../engine/queries.ts";
import { SearchBox } from "../ui/search-box.tsx";
import { Segmented } from "../ui/segmented.tsx";

export interface JobSelection {
  readonly filter: JobFilter;
  readonly search: string;
}

const filters: ReadonlyArray<{ value: JobFilter; label: string; tallies: ReadonlyArray<Tally> }> = [
  { value: "all", label: "All", tallies: [...unended, ...needingAttention, ...finished] },
  { value: "active", label: "Active", tallies: unended },
  // Not "Done": it holds cancelled and skipped files too.
  { value: "done", label: "Finished", tallies: finished },
  { value: "attention", label: "Needs attention", tallies: needingAttention },
];

function Count({ tallies }: { tallies: ReadonlyArray<Tally> }): ReactElement | null {
  const count = useStatus(({ totals }) => sumOf(totals, tallies));
  if (count === 0) return null;
  const ink = tallies === needingAttention ? "text-danger" : "font-normal";
  return <span className={`text-xs tabular-nums ${ink}`}>{formatCount(count)}</span>;
}

export function JobFilters({
  selection,
  onChange,
}: {
  selection: JobSelection;
  onChange(selection: JobSelection): void;
}): ReactElement {
  return (
    <div className="flex justify-between gap-2 max-sm:flex-col max-sm:text-xs">
      <Segmented
        label="Show"
        value={selection.filter}
        onChange={(filter) => onChange({ ...selection, filter })}
        options={filters.map(({ value, label, tallies }) => ({
          value,
          label: (
            <>
              {label} <Count tallies={tallies} />
            </>
          ),
        }))}
      />
      <SearchBox
        label="Search"
        value={selection.search}
        onChange={(search) => onChange({ ...selection, search })}
      />
    </div>
  );
}
