import { useQuery } from "@tanstack/react-query";
import type { ReactElement } from "react";
import type { PairDetails, PairStatus, PathProblem } from "../../shared/pair.ts";
import { pairName } from "../../shared/pair-notice.ts";
import { describeProblem } from "../../shared/problem.ts";
import { ask } from "../engine/bridge.ts";
import { problemOf } from "../engine/problem-of.ts";
import { Banner } from "../ui/banner.tsx";
import { Button } from "../ui/button.tsx";
import { Dialog, DialogButtons } from "../ui/dialog.tsx";
import { IgnoreRules } from "./ignore-rules.tsx";
import { PathList } from "./path-list.tsx";

type Props = { pair: PairStatus; details: PairDetails };

const close = (
  <DialogButtons>
    <Button slot="close">Close</Button>
  </DialogButtons>
);

const explained = (items: ReadonlyArray<PathProblem>) =>
  items.map(({ path, problem }) => ({ path, detail: describeProblem(problem) }));

function Waiting({ pair, details: { waiting } }: Props): ReactElement {
  return (
    <>
      <p className="text-muted">
        {waiting.length > 0
          ? "These have yet to be synced. Any that need you come first."
          : "Nothing is waiting now."}
      </p>
      {waiting.length > 0 && (
        <PathList label="Waiting items" total={pair.notInSync} items={explained(waiting)} />
      )}
      {close}
    </>
  );
}

function Skipped({ pair, details }: Props): ReactElement {
  return (
    <>
      <p className="text-muted">These are not synced. They do not hold up the rest.</p>
      <PathList label="Skipped items" total={pair.skipped} items={explained(details.skipped)} />
      {close}
    </>
  );
}

const topics = {
  waiting: { title: "Waiting in", content: Waiting },
  skipped: { title: "Skipped in", content: Skipped },
  rules: { title: "Ignore rules for", content: IgnoreRules },
};
export type Topic = keyof typeof topics;

/** Reads the details afresh each time that it opens. */
export function PairDetailsDialog({
  pair,
  topic,
  onClose,
}: {
  pair: PairStatus;
  topic: Topic;
  onClose(): void;
}): ReactElement {
  const { id } = pair;
  const { data, error } = useQuery({
    queryKey: ["pair-details", id],
    queryFn: () => ask("folders.details", { id }),
    gcTime: 0,
  });
  const { title, content: Content } = topics[topic];
  return (
    <Dialog isWide title={`${title} ${pairName(pair)}`} onClose={onClose}>
      {data ? (
        <Content pair={pair} details={data} onClose={onClose} />
      ) : (
        <>
          {error ? <Banner tone="danger" {...problemOf(error)} /> : <p className="text-muted">Loading…</p>}
          {close}
        </>
      )}
    </Dialog>
  );
}
