import { randomBytes } from "node:crypto";
import { Effect, Schedule, type Scope } from "effect";
import { type FileId, rootFolderId } from "../../shared/ids.ts";
import { problem } from "../../shared/problem.ts";
import type { RemoteServices } from "../engine/services.ts";
import { BadReply, hasStatus, isWorthRetrying, type PutioError } from "../putio/errors.ts";
import { Files } from "../putio/files.ts";
import { makeRest, type Rest } from "../putio/rest.ts";
import { Acknowledged } from "../putio/schemas.ts";
import { Tus, type UploadPosition } from "../putio/tus.ts";
import { type Finding, failed, ok, promptly } from "./finding.ts";

type Call<A> = Effect.Effect<A, PutioError>;

/** A new folder on put.io, and ways to write in it that its removal can undo. */
export interface Scratch {
  readonly id: FileId;
  readonly files: Files["Service"];
  readonly rest: Rest;
  folder(name: string): Call<FileId>;
  /** Gives the upload's URL. */
  begin(parent: FileId, name: string, size: number): Call<string>;
  append(url: string, offset: number, bytes: Buffer): Call<UploadPosition>;
  put(parent: FileId, name: string, text: string): Call<{ id: FileId; url: string }>;
  trash(id: FileId): Call<void>;
  /** False if it was not in the trash. */
  restore(id: FileId): Call<boolean>;
}

/** The time that every upload is given. */
export const longAgo: Date = new Date("2020-01-02T03:04:05Z");

const briefly = { schedule: Schedule.spaced(500), times: 8 };

/** For a lock that is about to be released, or a write that is about to show. */
export const patiently = <A, R>(call: Effect.Effect<A, PutioError, R>): Effect.Effect<A, PutioError, R> =>
  Effect.retry(call, {
    ...briefly,
    while: (error) => error._tag === "Offline" || (error._tag === "ApiError" && isWorthRetrying(error)),
  });

/** Ctrl-C waits for a write, which could otherwise land after the folder has gone. */
const whole = <A>(call: Call<A>): Call<A> => Effect.uninterruptible(promptly(call));

/** The folder goes when the scope closes, however that comes about, and `tell` hears whether it did. */
export const makeScratch = Effect.fnUntraced(function* (
  tell: (finding: Finding) => void,
): Effect.fn.Return<Scratch, PutioError, RemoteServices | Scope.Scope> {
  const files = yield* Files;
  const tus = yield* Tus;
  const rest = yield* makeRest;
  const name = `Putaway doctor ${randomBytes(8).toString("hex")}`;
  const unfinished = new Set<string>();
  const trashed = new Set<FileId>();
  let made: FileId | undefined;

  const restore = Effect.fnUntraced(function* (id: FileId) {
    const request = rest(Acknowledged, {
      operation: "restore",
      path: "/trash/restore",
      form: { file_ids: id },
    });
    const wasThere = yield* patiently(
      Effect.catchIf(Effect.as(request, true), hasStatus(404), () => Effect.succeed(false)),
    );
    // A restore is queued, and may put the item somewhere else. So it is awaited, and removed by its id.
    if (wasThere) {
      const back = yield* Effect.repeat(files.get(id), { ...briefly, until: (file) => file !== null });
      if (!back) return yield* new BadReply({ operation: "restore", reason: "malformed" });
    }
    yield* patiently(files.destroy(id));
    trashed.delete(id);
    return wasThere;
  });

  const remove = Effect.gen(function* () {
    const tidy = <A>(items: Iterable<A>, undo: (item: A) => Call<unknown>) =>
      Effect.forEach([...items], (item) => Effect.ignore(promptly(undo(item))), { concurrency: 8 });
    yield* Effect.all([tidy(unfinished, (url) => patiently(tus.discard(url))), tidy(trashed, restore)], {
      concurrency: 2,
    });
    // If the answer to making it was lost, its random name proves that it is ours.
    const id = made ?? (yield* promptly(patiently(files.child(rootFolderId, name))))?.id;
    if (id !== undefined) yield* promptly(patiently(files.destroy(id)));
    return trashed.size === 0;
  });

  const leftBehind = problem(
    "left-behind",
    `Some of "${name}" may be left on put.io.`,
    "Delete it there, and from the trash.",
  );
  yield* Effect.addFinalizer(() =>
    Effect.map(
      Effect.orElseSucceed(remove, () => false),
      (isGone) => tell(isGone ? ok("clean-up", `"${name}" is gone`) : failed("clean-up", leftBehind)),
    ),
  );
  const { id } = yield* whole(
    Effect.tap(files.createFolder(rootFolderId, name), (folder) =>
      Effect.sync(() => {
        made = folder.id;
      }),
    ),
  );

  const begin: Scratch["begin"] = (parentId, name, size) =>
    whole(
      Effect.tap(tus.create({ name, parentId, size, modifiedAt: longAgo }), (url) =>
        Effect.sync(() => unfinished.add(url)),
      ),
    );
  const append: Scratch["append"] = (url, offset, bytes) =>
    whole(
      Effect.tap(
        tus.append<never>(url, { offset, length: bytes.length }, (write) =>
          bytes.length > 0 ? write(bytes) : Effect.void,
        ),
        ({ fileId }) => Effect.sync(() => fileId && unfinished.delete(url)),
      ),
    );

  return {
    id,
    files,
    rest,
    begin,
    append,
    folder: (name) => Effect.map(files.createFolder(id, name), (folder) => folder.id),
    put: Effect.fnUntraced(function* (parent, name, text) {
      const url = yield* begin(parent, name, Buffer.byteLength(text));
      const { fileId } = yield* append(url, 0, Buffer.from(text));
      return fileId
        ? { id: fileId, url }
        : yield* new BadReply({ operation: "upload-append", reason: "malformed" });
    }),
    trash: (item) =>
      whole(
        Effect.andThen(
          Effect.sync(() => trashed.add(item)),
          patiently(files.trash(item)),
        ),
      ),
    restore: (item) => whole(restore(item)),
  };
});
