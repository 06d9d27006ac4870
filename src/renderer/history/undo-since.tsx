import { useQuery } from "@tanstack/react-query";
import { type ReactElement, useState } from "react";
import { countOf } from "../../shared/format.ts";
import { describeUndo, type UndoReport } from "../../shared/history.ts";
import type { PairId } from "../../shared/ids.ts";
import { ask } from "../engine/bridge.ts";
import { problemOf } from "../engine/problem-of.ts";
import { Banner } from "../ui/banner.tsx";
import { Button } from "../ui/button.tsx";
import { Dialog, DialogButtons } from "../ui/dialog.tsx";
import { formatTime } from "../ui/format-time.ts";
import { SinceForm } from "./since-form.tsx";
import { UndoFiles } from "./undo-files.tsx";
import { useStartUndo } from "./use-undos.ts";

function Plan({ pending, failed, files, blockedBy }: UndoReport): ReactElement {
  return (
    <>
      {pending > 0 && (
        <p className="text-muted">
          Files go back on this computer and on put.io. New ones stay, and any version that has to make way is
          kept in History.
        </p>
      )}
      <UndoFiles label="Files to put back" files={files} state="pending" />
      {failed > 0 && <h3 className="font-medium text-danger">Cannot be put back</h3>}
      <UndoFiles label="Files that cannot be put back" files={files} state="failed" />
      {blockedBy && <Banner tone="warning" {...blockedBy} />}
    </>
  );
}

interface PreviewProps {
  id: PairId;
  since: number;
  onBack(): void;
  onStarted(): void;
}

function UndoPreview({ id, since, onBack, onStarted }: PreviewProps): ReactElement {
  const target = { id, since };
  const { data: plan, ...preview } = useQuery({
    queryKey: ["undo-preview", target],
    queryFn: () => ask("history.undo", { target, dryRun: true }),
    gcTime: 0,
  });
  const start = useStartUndo(id);
  const error = preview.error ?? start.error;
  const label = plan?.pending ? `Put back ${countOf(plan.pending, "file")}` : "Put back";

  return (
    <>
      {!preview.error && (
        <p role="status" className="rounded-lg bg-panel px-3 py-2.5 font-medium">
          {plan ? describeUndo(plan) : "Checking what can be put back…"}
        </p>
      )}
      {plan && <Plan {...plan} />}
      {error && <Banner tone="danger" {...problemOf(error)} />}
      <DialogButtons>
        <Button autoFocus onPress={onBack}>
          Back
        </Button>
        <Button
          variant="primary"
          isDisabled={!plan?.pending}
          onPress={() => start.isPending || start.mutate(target, { onSuccess: onStarted })}
        >
          {start.isPending ? "Starting…" : label}
        </Button>
      </DialogButtons>
    </>
  );
}

interface Props {
  id: PairId;
  /** Null to ask for a time first. */
  startAt: number | null;
  onClose(): void;
}

export function UndoSince({ id, startAt, onClose }: Props): ReactElement {
  const [text, setText] = useState("1 hour ago");
  // Fixed at the preview, so that "1 hour ago" still means what was shown when the undo starts.
  const [since, setSince] = useState(startAt);
  const title = `Undo everything since${since === null ? "…" : ` ${formatTime(since)}`}`;
  return (
    <Dialog isWide title={title} onClose={onClose}>
      {since === null ? (
        <SinceForm text={text} onChange={setText} onSubmit={setSince} />
      ) : (
        <UndoPreview id={id} since={since} onBack={() => setSince(null)} onStarted={onClose} />
      )}
    </Dialog>
  );
}
