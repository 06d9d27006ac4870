import { Effect } from "effect";
import { countOf } from "../../../shared/format.ts";
import { TransferId } from "../../../shared/ids.ts";
import { refusal } from "../../../shared/problem.ts";
import type { ListedTransfer } from "../../../shared/remote-transfer.ts";
import { describeStage, figuresOf, stalled } from "../../../shared/remote-transfer.ts";
import { connectToPutio } from "../ask-putio.ts";
import type { ExitCode } from "../exit-code.ts";
import { exitCodes } from "../exit-code.ts";
import { say, sayJson } from "../output.ts";
import type { Command } from "../run.ts";

type Flags = { json?: boolean };

const idsOf = (numbers: ReadonlyArray<number>) => numbers.map((number) => TransferId.make(number));

function lineOf(transfer: ListedTransfer): string {
  const trouble = transfer.error ?? (transfer.isStalled ? stalled.message : null);
  const state = describeStage(transfer).replace(" on put.io", "").toLowerCase();
  const figures = figuresOf(transfer).join(", ");
  return `${String(transfer.id).padStart(10)}  ${state.padEnd(8)}  ${transfer.name}${figures && ` (${figures})`}${trouble ? `: ${trouble}` : ""}`;
}

export const listTransfers: (flags: Flags) => Command = Effect.fnUntraced(function* ({ json }) {
  const { transfers } = yield* (yield* connectToPutio)("transfers.list", {});
  if (json) sayJson({ transfers });
  else if (transfers.length === 0) say("put.io lists no transfers.");
  else for (const transfer of transfers) say(lineOf(transfer));
  return exitCodes.done;
});

const pastTense = { cancel: "Cancelled", retry: "Retrying", clean: "Cleared" } as const;

function report(action: keyof typeof pastTense, changed: number, { json }: Flags): ExitCode {
  if (json) sayJson({ action, changed });
  else say(changed > 0 ? `${pastTense[action]} ${countOf(changed, "transfer")}.` : `Nothing to ${action}.`);
  return exitCodes.done;
}

export const changeTransfers: (
  action: "cancel" | "retry",
  numbers: ReadonlyArray<number>,
  flags: Flags,
) => Command = Effect.fnUntraced(function* (action, numbers, flags) {
  const { changed } = yield* (yield* connectToPutio)(`transfers.${action}`, { ids: idsOf(numbers) });
  return report(action, changed, flags);
});

export const cleanTransfers: (numbers: ReadonlyArray<number>, flags: Flags & { all?: boolean }) => Command =
  Effect.fnUntraced(function* (numbers, flags) {
    if (flags.all && numbers.length > 0)
      return yield* refusal("usage", "--all takes no numbers.", "Give one or the other.");
    const which = numbers.length > 0 ? idsOf(numbers) : flags.all ? "all" : "own";
    const { changed } = yield* (yield* connectToPutio)("transfers.clean", { which });
    return report("clean", changed, flags);
  });
