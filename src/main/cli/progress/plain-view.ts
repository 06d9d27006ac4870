import { say, warn } from "../output.ts";
import type { View } from "./view.ts";
import { jobLine, summaryLine } from "./wording.ts";

/** For a pipe or a log: a line for each file. Anything but success goes to standard error. */
export const plainView = (dryRun: boolean): View => ({
  job: (job) =>
    (job.transfer.state === "done" || job.transfer.state === "fetching" ? say : warn)(jobLine(job, dryRun)),
  notice: warn,
  progress: () => {},
  summary: (totals, direction) => say(summaryLine(totals, dryRun, direction)),
});
