import { formatBytes } from "../../shared/format.ts";
import type { Job } from "../../shared/job.ts";
import { describeStage } from "../../shared/remote-transfer.ts";
import { maxAttempts, secondsUntil } from "../../shared/retry.ts";
import type { GateState, Status } from "../../shared/status.ts";
import type { Hold } from "../../shared/transfer.ts";
import type { TransferSnapshot } from "../../shared/transfer-machine.ts";

export type Tone = "plain" | "moving" | "waiting" | "success" | "danger";

export interface Wording {
  readonly text: string;
  readonly tone: Tone;
}

/** What holds up the whole queue. A job's own state does not say. */
export type Obstacle = Exclude<GateState["state"], "open"> | "paused" | null;

const verbs: Record<Job["kind"], { sending: string; done: string }> = {
  upload: { sending: "Uploading", done: "Uploaded" },
  download: { sending: "Downloading", done: "Downloaded" },
  move: { sending: "Moving", done: "Moved" },
  conflict: { sending: "Keeping both versions", done: "Kept as a conflict copy" },
  "delete-local": { sending: "Moving to the trash", done: "In this computer's trash" },
  "delete-remote": { sending: "Deleting on put.io", done: "Deleted on put.io" },
  folder: { sending: "Preparing folder", done: "Folder ready" },
  link: { sending: "Downloading", done: "On put.io" },
  program: { sending: "Running the program", done: "The program has run" },
};

export const obstacles: Record<NonNullable<Obstacle>, Wording> = {
  paused: { text: "Waiting, all paused", tone: "plain" },
  offline: { text: "Offline, waiting for a connection", tone: "waiting" },
  "rate-limited": { text: "Waiting out put.io's rate limit", tone: "waiting" },
};

export const holds: Record<Hold, Wording> = {
  quota: { text: "Held until there is space", tone: "danger" },
  plan: { text: "Held until the account has a plan", tone: "danger" },
  "sign-in": { text: "Held until you sign in", tone: "danger" },
  changing: { text: "Waiting for the file to stop changing", tone: "waiting" },
};

const attempt = (count: number) => `attempt ${count} of ${maxAttempts}`;

export const obstacleOf = ({ paused, gate }: Status): Obstacle =>
  paused ? "paused" : gate.state === "open" ? null : gate.state;

/** A row's state in a few words. */
export function wordingOf(
  { kind, size, bytesDone, link }: Pick<Job, "kind" | "size" | "bytesDone" | "link">,
  { value, context: { retry, hold, outcome, problem, now } }: TransferSnapshot,
  obstacle: Obstacle,
): Wording {
  const whole = size || (link?.onPutio?.size ?? 0);
  const withSize = (text: string) => (whole > 0 ? `${text} · ${formatBytes(whole)}` : text);
  const withProgress = (text: string) =>
    bytesDone > 0 ? `${text} · ${formatBytes(bytesDone)} of ${formatBytes(size)}` : withSize(text);

  switch (value) {
    case "queued":
      if (obstacle === "paused" && bytesDone > 0) return { text: withProgress("All paused"), tone: "plain" };
      return obstacle ? obstacles[obstacle] : { text: withProgress("Queued"), tone: "plain" };
    case "connecting":
      if (obstacle === "rate-limited") return obstacles[obstacle];
      return retry.reconnectPhase === "attempting"
        ? { text: `Reconnecting, ${attempt(retry.attemptCount)}`, tone: "waiting" }
        : { text: kind === "program" ? verbs.program.sending : "Connecting", tone: "moving" };
    case "sending":
      return { text: withProgress(verbs[kind].sending), tone: "moving" };
    case "verifying":
      return { text: "Verifying", tone: "moving" };
    case "fetching":
      if (problem?.code === "stalled") return { text: "Stalled on put.io", tone: "waiting" };
      return link?.onPutio?.stage === "running"
        ? { text: describeStage(link.onPutio), tone: "moving" }
        : {
            text: link?.onPutio?.stage === "ready" ? "Finishing on put.io" : "Queued on put.io",
            tone: "plain",
          };
    case "waiting": {
      const seconds = retry.nextRetryAt === null ? 0 : secondsUntil(retry.nextRetryAt, now);
      const when = seconds > 0 ? ` in ${seconds} s` : "";
      return { text: `Reconnecting${when}, ${attempt(retry.attemptCount + 1)}`, tone: "waiting" };
    }
    case "offline":
      return obstacles.offline;
    case "held":
      return hold ? holds[hold] : { text: "Held", tone: "danger" };
    case "paused":
      return { text: withProgress("Paused"), tone: "plain" };
    case "failed":
      return {
        text: retry.reconnectPhase === "exhausted" ? `Gave up after ${maxAttempts} attempts` : "Failed",
        tone: "danger",
      };
    case "cancelled":
      return { text: "Cancelled", tone: "plain" };
    case "done":
      if (link && outcome === "downloaded") return { text: withSize(verbs.download.done), tone: "success" };
      // An earlier release did not follow it.
      if (link?.onPutio === null && outcome === "transferred")
        return { text: "Handed to put.io", tone: "plain" };
      return outcome === "skipped"
        ? { text: "Skipped", tone: "plain" }
        : { text: withSize(verbs[kind].done), tone: "success" };
  }
}
