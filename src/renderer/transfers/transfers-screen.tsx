import { type ReactElement, useState } from "react";
import { Boundary } from "../ui/boundary.tsx";
import { JobFilters, type JobSelection } from "./job-filters.tsx";
import { JobList } from "./job-list.tsx";
import { LinkField } from "./link-field.tsx";
import { OtherTransfers } from "./other-transfers.tsx";
import { QueueActions } from "./queue-actions.tsx";
import { Summary } from "./summary.tsx";

const everything: JobSelection = { filter: "all", search: "" };

/** The progress sheet. */
export function TransfersScreen(): ReactElement {
  const [selection, setSelection] = useState<JobSelection>(everything);
  return (
    <>
      <div className="flex flex-col gap-3 border-b border-divider px-4 pt-4 pb-3 sm:px-6">
        <Summary />
        <QueueActions selection={selection} />
        <LinkField />
        <JobFilters selection={selection} onChange={setSelection} />
      </div>
      <Boundary>
        <JobList selection={selection} onShowAll={() => setSelection(everything)} />
        <OtherTransfers />
      </Boundary>
    </>
  );
}
