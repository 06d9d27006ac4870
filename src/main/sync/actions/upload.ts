import { basename } from "node:path";
import { Effect, type Scope } from "effect";
import type { FileId } from "../../../shared/ids.ts";
import { problem } from "../../../shared/problem.ts";
import type { History } from "../../ledger/history.ts";
import type { Action } from "../../ledger/sync-record.ts";
import { isSameName } from "../../remote/names.ts";
import { Remote } from "../../remote/remote.ts";
import { Blocked, isBlocked } from "../../system/blocked.ts";
import { isMissing } from "../../system/local-error.ts";
import type { JobError } from "../../transfers/errors.ts";
import type { Attempt, Finish } from "../../transfers/queue/attempt.ts";
import { openToSend } from "../../transfers/upload/growing-file.ts";
import type { Placement } from "../../transfers/upload/placement.ts";
import { type UploaderNeeds, uploadFile } from "../../transfers/upload/uploader.ts";
import { recordingTrash } from "../history/keeping.ts";
import { parentOf } from "../keys.ts";
import type { JobContext } from "../pairs/active-pair.ts";
import { sameContent } from "../planner/compare.ts";
import { localPathOf } from "../scan/local-paths.ts";
import { isAsPlanned, remoteIdOf } from "../scan/nodes.ts";
import { remoteNameOf } from "../scan/stand-ins.ts";
import { originalNameOf, renameDisplaced } from "./displaced.ts";
import { enterLocalFolder } from "./local-folders.ts";
import { fileKeyOf, landingKeyOf } from "./locate-jobs.ts";
import { outdated } from "./preconditions.ts";
import { agreeOnEarlierVersion, hasMoved, recordUpload } from "./record-upload.ts";
import { ensureRemoteFolder } from "./remote-folders.ts";

const partNote = problem(
  "partial",
  "The file is still growing, so it went up as far as it had got.",
  "The rest follows.",
);

const isGone = (error: JobError): boolean =>
  error._tag === "LocalError" ? isMissing(error) : isBlocked(error, "outdated");

export const upload = Effect.fnUntraced(function* (
  active: JobContext,
  attempt: Attempt,
  action: Action & { type: "upload" },
): Effect.fn.Return<Finish, JobError, UploaderNeeds | History | Scope.Scope> {
  const remote = yield* Remote;
  const { replaces } = action;
  const { checkpoint } = attempt.job;
  const keyIn = (folder: FileId) => landingKeyOf(active, action.key, folder);
  const begun = checkpoint?.source;
  const locate = Effect.gen(function* () {
    const key = checkpoint ? yield* keyIn(checkpoint.parentId) : action.key;
    const fileKey = (begun && (yield* fileKeyOf(active, key, begun))) ?? key;
    return { key, fileKey, agreed: replaces && (yield* active.trees.get(key))?.agreed };
  });
  // In one look at the trees: a begun upload goes on while its folder is being moved in them.
  const { key, fileKey, agreed } = yield* checkpoint ? active.lock.shared(locate) : locate;

  const source = yield* enterLocalFolder(active, parentOf(fileKey), { make: false }).pipe(
    Effect.andThen(localPathOf(active, fileKey)),
    Effect.flatMap((path) => openToSend(attempt, path, { followLink: false, mayGrow: true })),
    // It may have moved to anywhere in the pair, and the next plan gives the upload up unless a scan has found it.
    Effect.tapError((error) => Effect.sync(() => begun && isGone(error) && active.changed.mark("local"))),
  );
  // An upload ends where it began, and the pair then follows it. To begin again here would leave a copy in both.
  const begunIn = checkpoint?.parentId;
  const isMoved = begunIn !== undefined && (yield* hasMoved(active, begunIn, key));
  const parentId = isMoved ? begunIn : yield* ensureRemoteFolder(active, parentOf(key));
  const name =
    replaces?.name ??
    (checkpoint && fileKey !== key
      ? checkpoint.name
      : yield* remoteNameOf(active, key, { spelled: basename(source.path) }));

  // An undo may replace any version, but not once it has ended, as when its file was changed again.
  const mayReplace =
    replaces !== null && (active.restoring.has(key) || Boolean(agreed && sameContent(replaces, agreed)));

  const isNameHeld = Effect.gen(function* () {
    const size = yield* active.trees.remoteChildCount(parentOf(key));
    // Listings can lag behind what an earlier run did to this name.
    const hasPast =
      checkpoint !== null || originalNameOf(name) !== null || (yield* active.trees.get(key))?.agreed;
    const found = [
      ...(yield* remote.alike(parentId, name, size)),
      hasPast ? yield* remote.child(parentId, name) : null,
    ];
    return found.some((file) => file && isSameName(file.name, name));
  });

  const place = Effect.fnUntraced(function* (
    refused: boolean,
  ): Effect.fn.Return<Placement, JobError, Remote> {
    if (isMoved || fileKey !== action.key || (yield* keyIn(parentId)) !== action.key)
      return yield* outdated();
    if (refused && !replaces) {
      // Another computer may just have sent a file of that very name, which is for the next plan to judge.
      const holder = yield* remote.child(parentId, name);
      return yield* holder && isSameName(holder.name, name)
        ? outdated()
        : new Blocked({ reason: "name-clash" });
    }
    if (replaces) {
      if (refused || !mayReplace) return yield* outdated();
      const old = yield* remote.get(remoteIdOf(replaces));
      return old && isAsPlanned(old, parentId, replaces)
        ? { action: "send", name, replaces: [old] }
        : yield* outdated();
    }
    // Whatever holds the name, equal or not, is for the next plan to judge.
    if (yield* isNameHeld) return yield* outdated();
    const file = yield* renameDisplaced(active, { key, parentId, name }, source);
    return file ? { action: "already-there", file } : { action: "send", name, replaces: [] };
  });

  const finish = yield* uploadFile({
    attempt,
    source,
    parentId,
    mayReplace,
    insistsOnName: true,
    // In two-way sync, a file that was reported but not stored would later read as deleted on put.io.
    readsBack: active.policy.writes.local,
    aroundTrash: replaces
      ? yield* recordingTrash(active, { key, node: replaces, change: "replaced" })
      : undefined,
    place,
    superseded: (earlier) =>
      Effect.flatMap(keyIn(earlier.parentId), (at) => agreeOnEarlierVersion(active, at, earlier)),
  });
  if (finish.fileId !== null)
    yield* recordUpload(active, action, { source, parentId, name, fileId: finish.fileId, finish });
  return (yield* source.hasGrown) ? { ...finish, note: partNote } : finish;
}, Effect.scoped);
