import type { EngineReply } from "../../../shared/channels.ts";
import type { Job } from "../../../shared/job.ts";
import type { Totals } from "../../../shared/transfer.ts";

export type Snapshot = Pick<EngineReply<"queue.follow">, "status" | "totals" | "walking" | "active">;

export type Direction = "up" | "down";

/** How a running command shows itself: live bars, plain lines or JSON. */
export interface View {
  /** A job ended, failed, was held or began to wait. */
  job(job: Job): void;
  notice(text: string): void;
  progress(snapshot: Snapshot): void;
  /** With no direction, it is of sync. */
  summary(totals: Totals, direction?: Direction): void;
}

export async function viewFor({
  json = false,
  dryRun = false,
}: {
  json?: boolean;
  dryRun?: boolean;
}): Promise<View> {
  if (json) return (await import("./json-view.ts")).jsonView(dryRun);
  if (process.stdout.isTTY && process.env.TERM !== "dumb" && !dryRun)
    return (await import("./live-view.ts")).liveView();
  return (await import("./plain-view.ts")).plainView(dryRun);
}
