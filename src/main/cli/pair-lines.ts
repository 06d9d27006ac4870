import { countOf, formatBytes } from "../../shared/format.ts";
import {
  heldDeletes,
  type PairChoice,
  type PairDetails,
  type PairStatus,
  type PlannedStep,
  type Preview,
} from "../../shared/pair.ts";
import {
  describeExclusions,
  describeHeld,
  describePairState,
  describePreview,
  describeShortfall,
} from "../../shared/pair-wording.ts";
import { shellLine } from "../integration/entry.ts";
import { explain, say, sayJson, warn } from "./output.ts";

const arrows: Record<PairStatus["mode"], string> = {
  backup: "->",
  mirror: "->",
  "two-way": "<->",
  download: "<-",
  torrents: "->",
};

export const pairTitle = ({ local, remote, mode, deleteRemote }: PairChoice): string =>
  `${local} ${arrows[mode]} put.io/${remote} (${mode}${deleteRemote ? ", then delete from put.io" : ""})`;

function asShellWord(path: string): string {
  // cmd.exe knows no single quotes.
  if (process.platform === "win32") return /^[\w:\\.-]+$/.test(path) ? path : `"${path}"`;
  return /^[\p{L}\p{N}/._-]+$/u.test(path) ? path : shellLine([path]);
}

/** A command about the pair that can be pasted into a shell. */
export function commandFor(action: string, { local }: PairChoice): string {
  return `"putaway folder ${action} ${asShellWord(local)}"`;
}

/** Why a pair is not syncing, or not at once, each with the command that deals with it. */
export function pairObstacles(pair: PairStatus): string[] {
  const { problem, held, paused, watchProblem } = pair;
  const canRestore = held !== null && heldDeletes(held) > 0;
  const restoring = pair.deleteRemote ? "keeps them on put.io" : "copies them back";
  return [
    paused && `It is not synced until you run ${commandFor("resume", pair)}.`,
    problem && explain(problem),
    held && `${describeHeld(held)} ${commandFor("confirm", pair)} goes ahead.`,
    canRestore && `${commandFor("restore", pair)} ${restoring} instead.`,
    watchProblem && explain(watchProblem),
  ].filter((note) => typeof note === "string");
}

/** What is worth a look, and keeps nothing else from syncing. */
export function pairRemarks(pair: PairStatus): string[] {
  const listed = [
    pair.conflicts > 0 && countOf(pair.conflicts, "conflict"),
    pair.skipped > 0 && countOf(pair.skipped, "skipped item"),
  ].filter(Boolean);
  return listed.length > 0 ? [`${listed.join(" and ")}. See ${commandFor("show", pair)}.`] : [];
}

export function sayPair(pair: PairStatus, remarks: ReadonlyArray<string> = pairRemarks(pair)): void {
  const when = pair.lastSyncAt
    ? `last in sync ${new Date(pair.lastSyncAt).toLocaleString("sv").slice(0, 16)}`
    : "not yet in sync";
  say(pairTitle(pair));
  const left =
    pair.notInSync > 0 && pair.state !== "syncing" ? ` ${countOf(pair.notInSync, "item")} waiting.` : "";
  say(`  ${describePairState(pair)}. ${countOf(pair.files, "file")}, ${when}.${left}`);
  for (const note of [describeExclusions(pair), ...pairObstacles(pair), ...remarks])
    if (note) say(`  ${note}`);
}

/** A line for each path that is not in sync, and why. */
export const pathLines = ({ waiting, skipped }: Pick<PairDetails, "waiting" | "skipped">): string[] => [
  ...waiting.map(({ path, problem }) => `  waiting   ${path}: ${explain(problem)}`),
  ...skipped.map(({ path, problem }) => `  skipped   ${path}: ${explain(problem)}`),
];

function stepLine({ action, side, path, to, size }: PlannedStep): string {
  if (action === "upload" || action === "download" || action === "start-transfer")
    return `${action.padEnd(14)} ${path} (${formatBytes(size)})`;
  return `${action.padEnd(14)} ${path}${to === null ? "" : ` -> ${to}`} (${side === "local" ? "here" : "on put.io"})`;
}

/** As many steps as fit in one message on the socket. */
export const maxPreviewSteps = 100_000;

export function sayPreview(pair: PairChoice, { steps, ...preview }: Preview, json: boolean): void {
  const { local, remote, mode } = pair;
  if (json) {
    for (const step of steps) sayJson({ event: "step", local, ...step });
    sayJson({ event: "plan", local, remote, mode, ...preview });
    return;
  }
  say(pairTitle(pair));
  for (const step of steps) say(`  ${stepLine(step)}`);
  if (preview.stepCount > steps.length)
    say(`  and ${countOf(preview.stepCount - steps.length, "more step")}`);
  if (preview.held) say(`  Held until you confirm: ${describeHeld(preview.held)}`);
  say(`Dry run: ${describePreview({ ...preview, steps })}`);
  for (const shortfall of preview.shortfalls) warn(explain(describeShortfall(shortfall)));
}
