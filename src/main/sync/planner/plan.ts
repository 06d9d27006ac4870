import type { Entries, Node, Side } from "../../ledger/sync-record.ts";
import { ancestorsOf, nameOf } from "../keys.ts";
import type { Content } from "./compare.ts";
import type { Guards } from "./guards.ts";
import { isAction, type Operation, sideOf } from "./operation.ts";
import { type Result, recordOutcome } from "./outcome.ts";
import type { PlanInput } from "./situation.ts";
import { nextStage, type Stage } from "./stage.ts";

/** Its operations are in the order that they would run. */
export interface Plan extends Omit<Stage, "isDeferring"> {
  /** The trees once it has all run. */
  readonly entries: Entries;
}

/** The whole plan, found by running each stage on a copy of the trees as if every operation succeeded. */
export function planAll(input: PlanInput, guards: Guards): Plan {
  const entries = new Map(input.entries);
  const operations: Operation[] = [];
  let made = 0;

  const imagine = (key: string, content: Content): Node => ({
    ...content,
    name: nameOf(key),
    identity: `planned ${++made}`,
    version: "",
  });

  function makeFolder(side: Side, key: string): void {
    if (entries.get(key)?.[side] !== null) return;
    recordOutcome(
      entries,
      { type: "make-folder", side, key },
      { [side]: imagine(key, { isFolder: true, size: 0, crc32: null }) },
    );
  }

  function resultOf(operation: Operation): Result {
    const { key } = operation;
    const source = operation.type === "download" ? operation.node : entries.get(key)?.local;
    if (!source || (operation.type !== "upload" && operation.type !== "download")) return {};
    const copied = { ...source, crc32: source.crc32 ?? `planned ${made}` };
    return operation.type === "upload"
      ? { local: copied, remote: imagine(key, copied) }
      : { remote: copied, local: imagine(key, copied) };
  }

  function perform(operation: Operation): void {
    if (isAction(operation) && operation.type !== "delete" && operation.type !== "start-transfer") {
      for (const folder of ancestorsOf("to" in operation ? operation.to : operation.key))
        makeFolder(sideOf(operation), folder);
    }
    if (operation.type === "make-folder") makeFolder(operation.side, operation.key);
    else recordOutcome(entries, operation, resultOf(operation));
  }

  for (;;) {
    const stage = nextStage({ ...input, entries }, guards);
    if (stage.operations.length === 0)
      return { operations, holding: stage.holding, remarks: stage.remarks, entries };
    for (const operation of stage.operations) {
      operations.push(operation);
      perform(operation);
    }
  }
}
