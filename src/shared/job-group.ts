import { Schema } from "effect";
import { GroupId, PairId } from "./ids.ts";
import { Job } from "./job.ts";
import { Totals } from "./transfer.ts";

const GroupKind = Schema.Literals(["upload", "download", "sync"]);

/** The jobs of one thing that a person did: a folder, many files at once, or a pair's burst of work. */
export const JobGroup = Schema.Struct({
  id: GroupId,
  kind: GroupKind,
  /** Otherwise it is many files that came together, and has the name and path of the first. */
  isFolder: Schema.Boolean,
  name: Schema.String,
  localPath: Schema.String,
  /** The put.io folder that holds it, or a pair's own. */
  remoteFolder: Schema.String,
  pairId: Schema.NullOr(PairId),
  /** Jobs that are done still count once they are cleared from the list. */
  totals: Totals,
  /** What has gone of the files that are not finished. */
  partialBytes: Schema.Int,
  /** The folder is still being read, so the totals will grow. */
  isReading: Schema.Boolean,
  /** When its latest job ended, in milliseconds since 1970. */
  endedAt: Schema.NullOr(Schema.Finite),
  /** One of its jobs that has failed, is reconnecting, or is held for a cause other than space. */
  trouble: Schema.NullOr(Job),
});
export type JobGroup = typeof JobGroup.Type;
