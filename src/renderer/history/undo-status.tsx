import { CheckCircleIcon, ClockCounterClockwiseIcon, XIcon } from "@phosphor-icons/react";
import type { ReactElement } from "react";
import { countOf, formatCount } from "../../shared/format.ts";
import { describeUndo, type UndoReport } from "../../shared/history.ts";
import type { PairId } from "../../shared/ids.ts";
import type { Problem } from "../../shared/problem.ts";
import { problemOf } from "../engine/problem-of.ts";
import { Banner } from "../ui/banner.tsx";
import { IconButton } from "../ui/button.tsx";
import { ProgressBar } from "../ui/progress-bar.tsx";
import { UndoFiles } from "./undo-files.tsx";
import { dismissUndo, type Undo, useUndoReport, useUndos } from "./use-undos.ts";

function Progress({ report, blockedBy }: { report: UndoReport; blockedBy: Problem | null }): ReactElement {
  const done = report.restored + report.unchanged + report.failed;
  const total = done + report.pending;
  return (
    <div className={`rounded-lg tabular-nums ${blockedBy ? "bg-accent-wash" : "bg-panel"}`}>
      {blockedBy ? (
        <Banner
          tone="warning"
          message={`Waiting to put back ${countOf(report.pending, "file")}. ${blockedBy.message}`}
          recoverySuggestion={blockedBy.recoverySuggestion}
        />
      ) : (
        <Banner
          tone="info"
          icon={ClockCounterClockwiseIcon}
          message="Putting files back."
          recoverySuggestion={`${formatCount(done)} of ${formatCount(total)} done. This goes on if you close the window.`}
        />
      )}
      <div className="px-3 pb-3">
        <ProgressBar label="Undo" done={done} total={total} isMoving={!blockedBy} />
      </div>
    </div>
  );
}

function Outcome({ report, onDismiss }: { report: UndoReport; onDismiss(): void }): ReactElement {
  const dismiss = <IconButton icon={XIcon} label="Dismiss" onPress={onDismiss} />;
  if (report.failed === 0) {
    return (
      <Banner tone="info" icon={CheckCircleIcon} message={describeUndo(report)}>
        {dismiss}
      </Banner>
    );
  }
  return (
    <div className="rounded-lg bg-danger-wash">
      <Banner tone="danger" message={describeUndo(report)}>
        {dismiss}
      </Banner>
      <div className="px-3 pb-3">
        <UndoFiles label="Files that were not put back" files={report.files} state="failed" />
      </div>
    </div>
  );
}

interface Props {
  id: PairId;
  /** The button that had the focus has gone. */
  onDismissed(): void;
}

function UndoStatus({ id, undo, onDismissed }: Props & { undo: Undo }): ReactElement {
  const { report, error } = useUndoReport(id, undo);
  if (report.pending > 0)
    return <Progress report={report} blockedBy={error ? problemOf(error) : report.blockedBy} />;
  const dismiss = () => {
    dismissUndo(id, undo);
    onDismissed();
  };
  return <Outcome report={report} onDismiss={dismiss} />;
}

/** How each undo of a pair stands, newest first. */
export function UndoStatuses(props: Props): ReactElement {
  return (
    <>
      {useUndos(props.id).map((undo) => (
        <UndoStatus key={undo.key} {...props} undo={undo} />
      ))}
    </>
  );
}
