import { Effect } from "effect";
import type { FileId } from "../../../shared/ids.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { Jobs } from "../../ledger/jobs.ts";
import { type OpenJob, resized } from "../../ledger/sync-jobs.ts";
import type { Entries, Entry } from "../../ledger/sync-record.ts";
import { looksRenamed } from "../../remote/names.ts";
import { childKey, nameOf } from "../keys.ts";
import type { PairView } from "../pairs/active-pair.ts";
import type { LocatedJob } from "../planner/jobs.ts";
import { keyOf } from "../watch/remote-changes.ts";
import { placeOf } from "./pair-jobs.ts";

interface Begun {
  readonly identity: string;
  readonly size: number;
}

/** A smaller file that has moved is sent again, which costs no more than finishing it and moving its copy. */
const worthFollowingBytes = 64 * 1024;

const holds = (entry: Entry | undefined, { identity, size }: Begun) =>
  entry?.local?.identity === identity && entry.local.size === size && !entry.local.isFolder;

function findIn(entries: Entries, key: string, begun: Begun): string | null {
  const here = entries.get(key);
  if (here?.local?.identity === begun.identity) return holds(here, begun) ? key : null;
  if (begun.size < worthFollowingBytes) return null;
  for (const [other, entry] of entries) if (holds(entry, begun)) return other;
  return null;
}

/** What put.io may have made of an upload whose name another file has taken. It is not verified yet. */
function numberedCopyIn(entries: Entries, key: string, size: number | null): string | undefined {
  for (const [other, { remote, agreed }] of size !== null && entries.get(key)?.remote ? entries : [])
    if (remote?.size === size && !agreed && looksRenamed(key, other)) return other;
  return undefined;
}

/** The key that an upload planned for `key` has now. It changes once its folder has moved on both sides. */
export const landingKeyOf = Effect.fnUntraced(function* (
  active: PairView,
  key: string,
  folderId: FileId,
): Effect.fn.Return<string, LedgerError> {
  const folder = yield* keyOf(active, folderId);
  if (folder === undefined || (yield* active.trees.get(key))?.local) return key;
  const landing = childKey(folder, nameOf(key));
  return landing !== key && (yield* active.trees.get(folder))?.agreed?.remote === String(folderId)
    ? landing
    : key;
});

export const fileKeyOf = Effect.fnUntraced(function* (
  { trees }: PairView,
  key: string,
  begun: Begun,
): Effect.fn.Return<string | null, LedgerError> {
  if ((yield* trees.get(key))?.local?.identity === begun.identity) return key;
  return findIn(
    yield* trees.filter("unsettled", (_, { local }) => local?.identity === begun.identity),
    key,
    begun,
  );
});

/** Brings jobs up to date with moves and growth, so that a plan need not replace them and lose what they have done. */
export const locateJobs = Effect.fnUntraced(function* (
  active: PairView,
  jobs: ReadonlyArray<OpenJob>,
  entries: Entries,
): Effect.fn.Return<LocatedJob[], LedgerError, Jobs> {
  const located: LocatedJob[] = [];
  for (const job of jobs) {
    const { uploadsInto, sourceIdentity: identity, sourceSize: size } = job;
    const isBegun = uploadsInto !== null && identity !== null && size !== null && job.state !== "cancelled";
    const key = isBegun ? yield* landingKeyOf(active, job.key, uploadsInto) : job.key;
    if (key !== job.key) yield* (yield* Jobs).relabel(job.id, placeOf(active.pair, key));
    const folder = uploadsInto === null ? undefined : yield* keyOf(active, uploadsInto);
    const copyKey =
      job.arrivedAs === null ? numberedCopyIn(entries, key, size) : yield* keyOf(active, job.arrivedAs);
    const local = entries.get(job.key)?.local;
    located.push({
      ...job,
      key,
      copyKey: copyKey ?? (folder === undefined ? null : childKey(folder, nameOf(key))),
      fileKey: isBegun ? findIn(entries, key, { identity, size }) : null,
      signature:
        job.isChanging && job.state !== "failed" && local
          ? resized(job.signature, local.size)
          : job.signature,
    });
  }
  return located;
});
