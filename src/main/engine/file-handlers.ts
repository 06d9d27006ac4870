import { Effect, Result } from "effect";
import type { FileId } from "../../shared/ids.ts";
import { rootFolderId } from "../../shared/ids.ts";
import type { Problem, Refusal } from "../../shared/problem.ts";
import { refusal } from "../../shared/problem.ts";
import type { RemoteItem } from "../../shared/remote-item.ts";
import { joinRemote } from "../../shared/remote-path.ts";
import { isoTime } from "../../shared/retry.ts";
import { isName } from "../disk/names.ts";
import { interactively } from "../putio/client.ts";
import type { RemoteFile } from "../putio/remote-file.ts";
import { Session } from "../putio/session.ts";
import { afresh } from "../remote/folder-cache.ts";
import type { Listing } from "../remote/listings.ts";
import { pathAlong, rootFolder } from "../remote/paths.ts";
import { Remote } from "../remote/remote.ts";
import type { JobError } from "../transfers/errors.ts";
import type { HandlersOf } from "./handlers.ts";
import { tidyRemote } from "./handlers.ts";
import { refuseOnError } from "./refuse.ts";

const parallelLookUps = 4;

const toItem = ({ updatedAt, ...file }: RemoteFile, path: string): RemoteItem => ({
  ...file,
  path,
  updatedAt: updatedAt === null ? null : isoTime(updatedAt * 1000),
});

const contentsOf = (listing: Listing | null, path: string) => ({
  items: listing?.files().map((file) => toItem(file, joinRemote(path, file.name))) ?? [],
  isComplete: listing?.isComplete ?? true,
});

const missing = (what: string) =>
  refusal("not-found", `There is no ${what} on put.io.`, "Check the path, or look in the folder above.");
const readOnly = () =>
  refusal(
    "shared",
    "A friend shares that, so it can only be read.",
    "Download it, or choose something of your own.",
  );
const intoItself = () => refusal("usage", "A folder cannot be moved into itself.", "Choose another folder.");

const checkedName = (name: string) =>
  isName(name) && name.trim() !== ""
    ? Effect.succeed(name)
    : Effect.fail(refusal("usage", "That cannot be a name.", "Type one with no slash in it."));

/** Browsing put.io, and what a person does to files there. */
export const fileHandlers: Effect.Effect<HandlersOf<`files.${string}`>, never, Remote | Session> = Effect.gen(
  function* () {
    const remote = yield* Remote;
    const session = yield* Session;

    const withId = Effect.fnUntraced(function* (id: FileId) {
      return (
        (yield* remote.getOrRoot(id)) ??
        (yield* refusal("not-found", "It is no longer on put.io.", "Look in the folder above."))
      );
    });
    const atPath = Effect.fnUntraced(function* (path: string) {
      const found = yield* afresh(remote.findAll(tidyRemote(path)));
      return found.find(({ isFolder }) => isFolder) ?? found[0] ?? (yield* missing(`"${path}"`));
    });
    const changeable = (id: FileId) =>
      Effect.filterOrFail(withId(id), (file) => !file.isShared && file !== rootFolder, readOnly);

    const forEachFile = Effect.fnUntraced(function* (
      ids: ReadonlyArray<FileId>,
      act: (file: RemoteFile) => Effect.Effect<unknown, JobError | Refusal>,
    ) {
      const refused: Array<{ id: FileId; problem: Problem }> = [];
      for (const id of ids) {
        const outcome = yield* Effect.result(refuseOnError(Effect.flatMap(changeable(id), act)));
        if (Result.isFailure(outcome)) refused.push({ id, problem: outcome.failure.problem });
      }
      return { refused };
    });

    return {
      "files.list": Effect.fnUntraced(function* (request) {
        if ("id" in request && "path" in request)
          return { trail: [], ...contentsOf(yield* remote.list(request.id), request.path) };
        const item = yield* "id" in request ? withId(request.id) : atPath(request.path);
        const [trail, listing] = yield* Effect.all(
          [remote.makeTrailFinder()(item), item.isFolder ? remote.list(item.id) : Effect.succeed(null)],
          { concurrency: 2 },
        );
        return {
          trail: trail.map((step, depth) => toItem(step, pathAlong(trail.slice(0, depth + 1)))),
          ...contentsOf(listing, pathAlong(trail)),
        };
      }, interactively),

      "files.search": Effect.fnUntraced(function* ({ words, limit }) {
        if (words.trim() === "")
          return yield* refusal("usage", "There is nothing to search for.", "Type a word of the name.");
        const { files, total } = yield* remote.search(words.trim(), limit);
        const trailOf = remote.makeTrailFinder();
        const located = (file: RemoteFile) =>
          Effect.map(trailOf(file), (trail) => toItem(file, pathAlong(trail)));
        return { items: yield* Effect.forEach(files, located, { concurrency: parallelLookUps }), total };
      }, interactively),

      "files.makeFolder": Effect.fnUntraced(function* ({ parentId, name }) {
        const { isNew } = yield* afresh(remote.makeFolder(parentId, yield* checkedName(name)));
        return isNew
          ? {}
          : yield* refusal("name-taken", "There is a folder of that name already.", "Type another name.");
      }, interactively),

      "files.rename": Effect.fnUntraced(function* ({ id, name }) {
        const file = yield* changeable(id);
        if (name !== file.name)
          yield* remote.move(file, {
            parentId: file.parentId ?? rootFolderId,
            name: yield* checkedName(name),
          });
        return {};
      }, interactively),

      "files.move": Effect.fnUntraced(function* ({ ids, to }) {
        const folder = yield* atPath(to);
        if (folder.isShared) return yield* readOnly();
        if (!folder.isFolder) return yield* missing(`folder "${to}"`);
        const above = new Set((yield* remote.makeTrailFinder()(folder)).map(({ id }) => id));
        return yield* forEachFile(ids, (file) => {
          if (above.has(file.id)) return intoItself();
          return file.parentId === folder.id
            ? Effect.void
            : remote.move(file, { parentId: folder.id, name: file.name });
        });
      }, interactively),

      "files.trash": Effect.fnUntraced(function* ({ ids, forGood }) {
        // The trash can be switched off at any time, so it is asked about just before it matters.
        if (!forGood && (yield* session.refresh).trashEnabled !== true)
          return yield* refusal(
            "trash-off",
            "put.io's trash is off, so nothing was deleted.",
            "Turn it on, or delete again to do so for good.",
          );
        return yield* forEachFile(ids, ({ id }) => remote.trash(id));
      }, interactively),
    };
  },
);
