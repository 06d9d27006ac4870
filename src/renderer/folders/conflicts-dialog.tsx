import { CheckCircleIcon } from "@phosphor-icons/react";
import { keepPreviousData, useMutation, useQuery } from "@tanstack/react-query";
import { type ReactElement, useRef } from "react";
import { formatCount } from "../../shared/format.ts";
import type { PairStatus } from "../../shared/pair.ts";
import { type Conflict, describeResolution, type Keep } from "../../shared/pair-conflict.ts";
import { pairName } from "../../shared/pair-notice.ts";
import { ask } from "../engine/bridge.ts";
import { problemOf } from "../engine/problem-of.ts";
import { followUndo } from "../history/use-undos.ts";
import { Banner } from "../ui/banner.tsx";
import { Button } from "../ui/button.tsx";
import { Dialog, DialogButtons } from "../ui/dialog.tsx";
import { ConflictCard } from "./conflict-card.tsx";

export function ConflictsDialog({ pair, onClose }: { pair: PairStatus; onClose(): void }): ReactElement {
  const { id } = pair;
  const summary = useRef<HTMLDivElement>(null);
  const list = useQuery({
    queryKey: ["conflicts", id, pair.conflicts, pair.lastSyncAt],
    queryFn: () => ask("folders.conflicts", { id }),
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  const resolve = useMutation({
    mutationFn: async ({ conflict, keep }: { conflict: Conflict; keep: Keep }) => {
      const { copy, stamp, path } = conflict;
      const { keptAs, undoId } = await ask("folders.resolve", { id, copy, stamp, keep });
      if (undoId === null) return describeResolution(conflict, keep, keptAs);
      await followUndo(id, undoId);
      return `Their version of ${path} was asked for. Yours goes to History when it arrives.`;
    },
    onSettled: () => {
      // The button that had the focus is about to go.
      summary.current?.focus();
      return list.refetch();
    },
  });
  const conflicts = list.data?.conflicts;
  const unlisted = list.isFetching ? 0 : pair.conflicts - (conflicts?.length ?? 0);
  const error = list.error ?? resolve.error;

  return (
    <Dialog isWide title={`Conflicts in ${pairName(pair)}`} onClose={onClose}>
      <div ref={summary} tabIndex={-1} className="flex flex-col gap-3 outline-none">
        <p className="text-muted">
          {conflicts?.length === 0
            ? "There is no conflict to settle now."
            : "Two versions of a file differed, so both were kept. The one that you do not keep goes to History."}
        </p>
        {resolve.data && <Banner tone="info" icon={CheckCircleIcon} message={resolve.data} />}
        {error && <Banner tone="danger" {...problemOf(error)} />}
      </div>
      {list.isPending && <p className="text-muted">Loading…</p>}
      {conflicts && conflicts.length > 0 && (
        <ul aria-label="Conflicts" className="divide-y divide-divider border-t border-divider">
          {conflicts.map((conflict) => (
            <ConflictCard
              key={conflict.copy}
              root={pair.local}
              conflict={conflict}
              pending={
                resolve.isPending && resolve.variables.conflict.copy === conflict.copy
                  ? resolve.variables.keep
                  : null
              }
              onKeep={(keep) => resolve.isPending || resolve.mutate({ conflict, keep })}
            />
          ))}
          {unlisted > 0 && <li className="py-3 text-muted">and {formatCount(unlisted)} more</li>}
        </ul>
      )}
      <DialogButtons>
        <Button slot="close">Close</Button>
      </DialogButtons>
    </Dialog>
  );
}
