import type { Job } from "../../shared/job.ts";
import type { JobGroup } from "../../shared/job-group.ts";
import { folderLabel } from "../../shared/recent-folders.ts";
import { joinRemote } from "../../shared/remote-path.ts";
import { shortPath } from "../ui/short-path.ts";

const folderAbove = (path: string) =>
  shortPath(path.replace(path.startsWith("/") ? /\/[^/]*$/ : /[\\/][^\\/]*$/, ""));

/** The line under a row's name. */
export function destinationOf({ kind, localPath, remoteFolder, movesTo, link }: Job): string {
  if (movesTo !== null) return `${kind === "conflict" ? "As" : "To"} ${movesTo}`;
  if (link?.downloadTo) return `${folderLabel(remoteFolder)}, then ${shortPath(link.downloadTo)}`;
  const here = folderAbove(localPath);
  if (kind === "program") return `In ${here}`;
  if (kind === "download") return `To ${here}`;
  if (kind === "delete-local") return `From ${here}`;
  return kind === "delete-remote" ? `From ${folderLabel(remoteFolder)}` : folderLabel(remoteFolder);
}

export function destinationOfGroup({ kind, isFolder, name, localPath, remoteFolder }: JobGroup): string {
  if (kind === "sync") return `Paired with ${folderLabel(remoteFolder)}`;
  if (kind === "download") return `To ${isFolder ? shortPath(localPath) : folderAbove(localPath)}`;
  return folderLabel(joinRemote(remoteFolder, isFolder ? name : ""));
}

/** Where the row's file is on this computer now, or null if it is not known to be here. */
export function localFileOf(
  { kind, localPath, movesTo, transfer, link }: Job,
  pairRoots: ReadonlyArray<string>,
): string | null {
  const isDone = transfer.state === "done" && transfer.outcome !== "skipped";
  switch (kind) {
    case "upload":
    case "folder":
    case "conflict":
    case "program":
      return localPath;
    case "download":
      return isDone ? localPath : null;
    case "delete-local":
      return isDone ? null : localPath;
    case "move": {
      const root = pairRoots.find((each) => ["/", "\\"].some((slash) => localPath.startsWith(each + slash)));
      return isDone && root ? `${root}/${movesTo}` : null;
    }
    case "link":
      return transfer.outcome === "downloaded" ? (link?.downloadTo ?? null) : null;
    case "delete-remote":
      return null;
  }
}
