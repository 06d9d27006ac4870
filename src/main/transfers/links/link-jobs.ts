import { basename } from "node:path";
import { hideSecretsIn, nameOfLink } from "../../../shared/link.ts";
import type { LinkTask, NewJob } from "../../ledger/job-record.ts";

type Options = Omit<LinkTask, "kind">;

export const linkJob = (link: string, remoteFolder: string, options: Options = {}): NewJob => ({
  task: { ...options, kind: "link" },
  localPath: link,
  remoteFolder,
  name: hideSecretsIn(nameOfLink(link)),
  size: 0,
});

/** For a .torrent or .magnet file. */
export const torrentJob = (path: string, remoteFolder: string, options: Options = {}): NewJob => ({
  task: { ...options, kind: "torrent" },
  localPath: path,
  remoteFolder,
  name: basename(path),
  size: 0,
});
