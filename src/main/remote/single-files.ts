import { Effect, Exit, Semaphore } from "effect";
import type { FileId } from "../../shared/ids.ts";
import type { PutioError } from "../putio/errors.ts";
import type { Files } from "../putio/files.ts";
import type { RemoteFile } from "../putio/remote-file.ts";
import { thisMoment } from "../system/steady-time.ts";
import type { Facts } from "./facts.ts";

/** put.io does one piece of trash work at a time. This wraps the request once its turn has come, as to check first. */
export type AroundTrash<E> = (
  request: Effect.Effect<void, PutioError>,
) => Effect.Effect<void, E | PutioError>;

/** Reads and writes of one file. These do not lag, and every answer becomes a fact. */
export interface SingleFiles {
  /** Null when it is gone or in the trash. */
  get(id: FileId): Effect.Effect<RemoteFile | null, PutioError>;
  child(folder: FileId, name: string): Effect.Effect<RemoteFile | null, PutioError>;
  /** Not read back. */
  rename(file: RemoteFile, name: string): Effect.Effect<void, PutioError>;
  relocate(file: RemoteFile, parentId: FileId, name: string): Effect.Effect<void, PutioError>;
  touch(id: FileId, time: Date): Effect.Effect<void, PutioError>;
  /** To the trash, if the account has it on. A file that is already gone counts as removed. */
  trash<E = never>(id: FileId, around?: AroundTrash<E>): Effect.Effect<void, E | PutioError>;
  /** For good. Only for our own broken or temporary uploads. */
  destroy(id: FileId): Effect.Effect<void, PutioError>;
  /** Asks what came of each write that ended without an answer. */
  readonly askAboutUnanswered: Effect.Effect<void, PutioError>;
}

const maxRefusals = 3;

export function makeSingleFiles(files: Files["Service"], facts: Facts): SingleFiles {
  const trashLock = Semaphore.makeUnsafe(1);

  const read = Effect.fnUntraced(function* (
    request: Effect.Effect<RemoteFile | null, PutioError>,
    asked?: FileId,
  ) {
    const askedAt = thisMoment();
    const file = yield* request;
    const id = asked ?? file?.id;
    if (id !== undefined) facts.learn(id, file, askedAt);
    return file;
  });
  const get = (id: FileId) => read(files.get(id), id);

  /** A write that fails or is interrupted may have been made all the same. */
  const write = (id: FileId, request: Effect.Effect<void, PutioError>, result: RemoteFile | null) =>
    Effect.onExit(request, (exit) =>
      Effect.sync(() =>
        Exit.isSuccess(exit) ? facts.learn(id, result) : facts.unanswered.set(id, thisMoment()),
      ),
    );

  const refusals = new Map<FileId, number>();
  /** A file that put.io keeps refusing to speak of must not hold up every listing. */
  const askAbout = (id: FileId) =>
    Effect.catchTag(get(id), ["ApiError", "BadReply"], (error): Effect.Effect<unknown, PutioError> => {
      const count = (refusals.get(id) ?? 0) + 1;
      refusals.set(id, count);
      return count < maxRefusals ? error : Effect.sync(() => facts.unanswered.delete(id));
    });

  return {
    get,
    child: (folder, name) => read(files.child(folder, name)),
    rename: (file, name) => write(file.id, files.rename(file.id, name), { ...file, name }),
    relocate: (file, parentId, name) =>
      write(file.id, files.move(file.id, parentId, name), { ...file, parentId, name }),
    touch: (id, time) =>
      Effect.map(files.touch(id, time), () => {
        const file = facts.of(id);
        if (file) facts.learn(id, { ...file, updatedAt: Math.floor(time.getTime() / 1000) });
      }),
    trash: (id, around = (request) => request) =>
      trashLock.withPermit(around(write(id, files.trash(id), null))),
    destroy: (id) => trashLock.withPermit(write(id, files.destroy(id), null)),
    askAboutUnanswered: Effect.suspend(() =>
      Effect.forEach([...facts.unanswered.keys()], askAbout, { discard: true }),
    ),
  };
}
