import { countOf, formatBytes, formatCount } from "./format.ts";
import type { Job } from "./job.ts";
import type { JobGroup } from "./job-group.ts";
import type { Notice } from "./notice.ts";
import { describeProblem } from "./problem.ts";
import { groupKey, jobKey } from "./sheet-row.ts";
import type { Totals } from "./transfer.ts";
import { finished, needingAttention, sumOf } from "./transfer.ts";

function noticeOf(job: Job): Notice | null {
  const words = wordsFor(job);
  return words && { ...words, item: jobKey(job.id) };
}

function wordsFor({
  kind,
  name,
  size,
  remoteFolder,
  link,
  transfer: { state, outcome, problem },
}: Job): Notice | null {
  if (state === "cancelled") return null;
  const goesUp = kind === "upload" || kind === "folder";
  if (state !== "done") {
    const title =
      kind === "program"
        ? `The program failed for ${name}`
        : `${name} did not ${goesUp ? "reach put.io" : "arrive"}`;
    return { title, body: problem ? describeProblem(problem) : "Open Putaway to see why." };
  }
  if (outcome === "skipped") return { title: name, body: problem?.message ?? "It was skipped." };
  if (goesUp) {
    const facts = [
      kind === "upload" ? formatBytes(size) : "An empty folder",
      remoteFolder && `in ${remoteFolder}`,
    ];
    return {
      title: `${name} is on put.io`,
      body: `${facts.filter(Boolean).join(", ")}.${problem ? ` ${problem.message}` : ""}`,
    };
  }
  const body =
    outcome === "transferred"
      ? "It is on put.io."
      : `It is ${link ? `in ${link.downloadTo}` : "on this computer"}.`;
  return { title: `${name} has arrived`, body: problem ? `${body} ${problem.message}` : body };
}

const more = (count: number) => (count > 0 ? ` and ${formatCount(count)} more` : "");

/** What to tell a person when a batch ends. Null if they cancelled all of it. */
export function batchNotice(totals: Totals, last?: Job, group?: JobGroup): Notice | null {
  const { transferred, downloaded, skipped, folder } = totals;
  const stuck = sumOf(totals, needingAttention);
  const ended = [...needingAttention, ...finished];
  const count = sumOf(totals, ended);
  const named = last && count === 1 ? noticeOf(last) : null;
  if (named) return named;
  const comesDown = downloaded.files > 0 || last?.kind === "download";
  const facts = [
    transferred.files > 0 &&
      `${countOf(transferred.files, "item")} sent${transferred.bytes > 0 ? ` (${formatBytes(transferred.bytes)})` : ""}.`,
    downloaded.files > 0 &&
      `${countOf(downloaded.files, "item")} downloaded (${formatBytes(downloaded.bytes)}).`,
    skipped.files > 0 && `${countOf(skipped.files, "item")} skipped.`,
    folder.files > 0 && `${countOf(folder.files, "empty folder")} made.`,
  ].filter(Boolean);
  if (stuck > 0)
    return {
      title: `${countOf(stuck, "item")} did not ${comesDown ? "arrive" : "reach put.io"}`,
      body: [last ? `${last.name}${more(stuck - 1)}.` : "", ...facts, "Open Putaway to see why."]
        .join(" ")
        .trim(),
      ...(last && { item: jobKey(last.id) }),
    };
  if (facts.length === 0) return null;
  const subject = group?.isFolder
    ? `${group.name}${more(count - sumOf(group.totals, ended))}`
    : last && `${last.name}${more(count - 1)}`;
  const [done, nothingNew] = comesDown
    ? ["Downloaded from put.io", "Nothing new to download"]
    : ["Sent to put.io", "Nothing new to send"];
  return {
    title: transferred.files + downloaded.files + folder.files > 0 ? done : nothingNew,
    body: `${subject ? `${subject}: ` : ""}${facts.join(" ")}`,
    ...(last && { item: group ? groupKey(group.id) : jobKey(last.id) }),
  };
}

/** For the links that have ended together. */
export function linkNotice(links: ReadonlyArray<Job>): Notice | null {
  const [first, ...others] = links;
  if (!first || others.length === 0) return first ? noticeOf(first) : null;
  const failed = links.filter(({ transfer }) => transfer.state === "failed").length;
  return {
    title:
      failed > 0
        ? `${failed} of ${countOf(links.length, "link")} did not arrive`
        : `${countOf(links.length, "link")} are done`,
    body: `${first.name} and ${others.length} more.`,
    item: jobKey(first.id),
  };
}
