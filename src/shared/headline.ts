import { countOf } from "./format.ts";
import type { PairStatus } from "./pair.ts";
import { conflictsToSettle, pairNeedsALook, pairNeedsAttention } from "./pair-wording.ts";
import { secondsUntil } from "./retry.ts";
import type { Status } from "./status.ts";
import { needingAttention, sumOf, underWay } from "./transfer.ts";

export type Activity = "idle" | "working" | "paused" | "offline" | "attention";

export interface Headline {
  readonly activity: Activity;
  readonly text: string;
}

const needAttention = (count: number, noun: string): string =>
  `${countOf(count, noun)} ${count === 1 ? "needs" : "need"} attention`;

function whatIsLeft(files: number, folders: number, walking: boolean): string {
  const counts = [
    ...(files > 0 ? [countOf(files, "file")] : []),
    ...(folders > 0 ? [countOf(folders, "folder")] : []),
  ];
  return `${counts.join(" and ")} left${walking ? " so far" : ""}`;
}

/**
 * The whole queue in a few words. The tray, the window and `status` all say this, so they cannot disagree.
 * The totals count a job for a folder as a file. A caller that has listed the jobs can give `foldersLeft`.
 */
export function headline(status: Status, now: number, foldersLeft = 0): Headline {
  const { session, gate, totals } = status;
  const left = sumOf(totals, underWay);
  const stuck = sumOf(totals, needingAttention);
  const leftText = whatIsLeft(left - foldersLeft, foldersLeft, status.walking);

  if (session.state === "signed-out") return { activity: "attention", text: "Signed out" };
  if (session.state === "rejected") return { activity: "attention", text: "Sign in again" };
  if (status.problems[0])
    return { activity: "attention", text: status.problems[0].message.replace(/\.$/, "") };
  if (status.paused) return { activity: "paused", text: left > 0 ? `Paused, ${leftText}` : "Paused" };
  if (gate.state === "offline") return { activity: "offline", text: "Offline" };
  if (gate.state === "rate-limited") {
    return { activity: "offline", text: `put.io asked us to wait ${secondsUntil(gate.until, now)} s` };
  }
  if (left > 0) {
    return {
      activity: "working",
      text: `${leftText}${stuck > 0 ? `, ${needAttention(stuck, "file")}` : ""}`,
    };
  }
  if (status.walking) {
    return status.owner === "command"
      ? { activity: "paused", text: "Queued items have not been read yet" }
      : { activity: "working", text: "Reading folders" };
  }
  const inState = (...states: PairStatus["state"][]) =>
    status.folders.filter(({ state }) => states.includes(state)).length;
  const troubled = status.folders.filter(pairNeedsAttention).length;
  if (stuck === 0 && troubled > 0) return { activity: "attention", text: needAttention(troubled, "folder") };
  if (stuck > 0) return { activity: "attention", text: needAttention(stuck, "file") };
  const conflicts = status.folders.filter(pairNeedsALook).reduce((sum, pair) => sum + pair.conflicts, 0);
  if (conflicts > 0) return { activity: "attention", text: conflictsToSettle(conflicts) };
  if (totals.fetching.files > 0)
    return { activity: "working", text: `put.io is fetching ${countOf(totals.fetching.files, "link")}` };
  if (totals.paused.files > 0)
    return { activity: "paused", text: `${countOf(totals.paused.files, "file")} paused` };
  if (inState("scanning", "syncing", "settling") > 0)
    return { activity: "working", text: "Checking folders" };
  if (inState("waiting") > 0) return { activity: "paused", text: "Folders are not being synced" };
  if (inState("paused") > 0)
    return { activity: "paused", text: `${countOf(inState("paused"), "folder")} paused` };
  return { activity: "idle", text: "Up to date" };
}
