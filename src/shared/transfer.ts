import { Effect, Schema } from "effect";
import { Problem } from "./problem.ts";
import { Retry, untried } from "./retry.ts";

export const TransferState = Schema.Literals([
  "queued",
  "connecting",
  "sending",
  "verifying",
  /** put.io is fetching a link. The job holds no stream meanwhile. */
  "fetching",
  "done",
  "waiting",
  "offline",
  "paused",
  "held",
  "failed",
  "cancelled",
]);
export type TransferState = typeof TransferState.Type;

export const Hold = Schema.Literals(["quota", "plan", "sign-in", "changing"]);
export type Hold = typeof Hold.Type;

/** "transferred" went up. "changed" is a move, rename or delete made by sync. */
export const Outcome = Schema.Literals(["transferred", "downloaded", "changed", "skipped", "folder"]);
export type Outcome = typeof Outcome.Type;

/** A snapshot of the transfer machine: what the ledger stores and the renderer is told. */
export const Transfer = Schema.Struct({
  state: TransferState,
  retry: Retry,
  /** Why it waits, is held, failed or was skipped. */
  problem: Schema.NullOr(Problem),
  hold: Schema.NullOr(Hold),
  outcome: Schema.NullOr(Outcome),
});
export type Transfer = typeof Transfer.Type;

export const newTransfer: Transfer = {
  state: "queued",
  retry: untried,
  problem: null,
  hold: null,
  outcome: null,
};

export const Amount = Schema.Struct({ files: Schema.Int, bytes: Schema.Int });

/** Jobs counted the way a person asks about them. */
export const Totals = Schema.Struct({
  queued: Amount,
  active: Amount,
  waiting: Amount,
  changing: Amount,
  // An owner from an earlier release does not send it.
  fetching: Amount.pipe(Schema.withDecodingDefaultKey(Effect.succeed({ files: 0, bytes: 0 }))),
  paused: Amount,
  held: Amount,
  failed: Amount,
  cancelled: Amount,
  transferred: Amount,
  downloaded: Amount,
  changed: Amount,
  skipped: Amount,
  folder: Amount,
});
export type Totals = typeof Totals.Type;
export type Tally = keyof Totals;

export function tallyOf({ state, hold, outcome }: Transfer): Tally {
  switch (state) {
    case "connecting":
    case "sending":
    case "verifying":
      return "active";
    case "offline":
      return "waiting";
    case "held":
      return hold === "changing" ? "changing" : "held";
    case "done":
      return outcome ?? "transferred";
    default:
      return state;
  }
}

/** Jobs that will go on without anyone's help. */
export const underWay: ReadonlyArray<Tally> = ["queued", "active", "waiting", "changing"];
export const unfinished: ReadonlyArray<Tally> = [...underWay, "paused"];
/** With the links that put.io is fetching, which no command waits for. */
export const unended: ReadonlyArray<Tally> = [...unfinished, "fetching"];
export const needingAttention: ReadonlyArray<Tally> = ["held", "failed"];
export const finished: ReadonlyArray<Tally> = [
  "transferred",
  "downloaded",
  "changed",
  "skipped",
  "folder",
  "cancelled",
];

export const sumOf = (
  totals: Totals,
  tallies: ReadonlyArray<Tally>,
  unit: "files" | "bytes" = "files",
): number => tallies.reduce((sum, tally) => sum + totals[tally][unit], 0);
