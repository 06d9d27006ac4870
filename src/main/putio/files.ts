import { Context, Effect, Layer, Schema } from "effect";
import type { FileId } from "../../shared/ids.ts";
import type { Client } from "./client.ts";
import type { Endpoints } from "./endpoints.ts";
import { ApiError, BadReply, hasStatus, type PutioError } from "./errors.ts";
import { openList, pageSize } from "./paging.ts";
import { type RemoteFile, toRemoteFile } from "./remote-file.ts";
import { makeRest } from "./rest.ts";
import { Acknowledged, Deleted, FileEnvelope, FileObject, Moved, SearchPage } from "./schemas.ts";

export interface Listing {
  readonly files: ReadonlyArray<RemoteFile>;
  /** Items that could not be decoded. While there are any, a missing name proves nothing. */
  readonly unreadable: number;
}

export class Files extends Context.Service<
  Files,
  {
    /** Every page, or a failure: never part of a folder. */
    list(folder: FileId): Effect.Effect<Listing, PutioError>;
    /** The first `limit` matches, friends' files included, and how many there are. */
    search(words: string, limit: number): Effect.Effect<{ files: RemoteFile[]; total: number }, PutioError>;
    /** Null when it is gone or in the trash. */
    get(id: FileId): Effect.Effect<RemoteFile | null, PutioError>;
    child(folder: FileId, name: string): Effect.Effect<RemoteFile | null, PutioError>;
    createFolder(parent: FileId, name: string): Effect.Effect<RemoteFile, PutioError>;
    rename(id: FileId, name: string): Effect.Effect<void, PutioError>;
    move(id: FileId, parent: FileId, name: string): Effect.Effect<void, PutioError>;
    touch(id: FileId, time: Date): Effect.Effect<void, PutioError>;
    /** To the trash, if the account has it on. A file that is already gone counts as removed. */
    trash(id: FileId): Effect.Effect<void, PutioError>;
    /** For good. Only for our own broken or temporary uploads. */
    destroy(id: FileId): Effect.Effect<void, PutioError>;
  }
>()("putaway/Files") {
  static readonly layer: Layer.Layer<Files, never, Client | Endpoints> = Layer.effect(
    Files,
    Effect.suspend(makeFiles),
  );
}

function makeFiles() {
  return Effect.gen(function* () {
    const rest = yield* makeRest;

    const listOnce = Effect.fnUntraced(function* (folder: FileId) {
      // By id, because a folder that changes between pages can repeat an item.
      const files = new Map<FileId, RemoteFile>();
      const paged = yield* openList(rest, "/files/list", { parent_id: folder, total: 1 });
      const { unreadable } = yield* paged.each(FileObject, (page) =>
        Effect.sync(() => {
          for (const file of page) files.set(file.id, toRemoteFile(file));
        }),
      );
      const total = paged.total ?? 0;
      const hasShifted = total > pageSize && files.size + unreadable < total;
      return { listing: { files: [...files.values()], unreadable }, hasShifted };
    });

    const list = Effect.fnUntraced(function* (folder: FileId) {
      const first = yield* listOnce(folder);
      // A delete between two pages can push another item onto the page that was already read.
      return (first.hasShifted ? yield* listOnce(folder) : first).listing;
    });

    const search = Effect.fnUntraced(function* (words: string, limit: number) {
      const [operation, per_page] = ["search", Math.max(1, Math.min(limit, pageSize))] as const;
      const files = new Map<FileId, RemoteFile>();
      const first = yield* rest(SearchPage, {
        operation,
        path: "/files/search",
        query: { query: words, per_page },
      });
      for (let page = first, before = -1; files.size > before; ) {
        before = files.size;
        for (const file of page.files.filter(Schema.is(FileObject))) files.set(file.id, toRemoteFile(file));
        if (!page.cursor || files.size >= limit) break;
        page = yield* rest(SearchPage, {
          operation,
          path: "/files/search/continue",
          form: { cursor: page.cursor, per_page },
        });
      }
      return { files: [...files.values()].slice(0, limit), total: Math.max(first.total ?? 0, files.size) };
    });

    const move = Effect.fnUntraced(function* (id: FileId, parent: FileId, name: string) {
      const operation = "move";
      const { errors } = yield* rest(Moved, {
        operation,
        path: "/files/move",
        form: { file_id: id, parent_id: parent, name },
      });
      const [error] = errors ?? [];
      if (error)
        return yield* new ApiError({
          operation,
          status: error.status_code ?? 400,
          errorType: error.error_type ?? null,
          errorId: null,
        });
    });

    const one = (call: Parameters<typeof rest>[1]) =>
      Effect.map(rest(FileEnvelope, call), ({ file }) => toRemoteFile(file));
    const oneOrNull = (call: Parameters<typeof rest>[1]) =>
      Effect.catchIf(one(call), hasStatus(404), () => Effect.succeed(null));

    const remove = Effect.fnUntraced(function* (id: FileId, skipTrash: boolean) {
      if (id <= 0) return yield* Effect.die(new Error("put.io reads an id of 0 or less as every file"));
      const operation = "delete";
      const { skipped } = yield* rest(Deleted, {
        operation,
        path: "/files/delete",
        query: { skip_trash: skipTrash },
        form: { file_ids: id },
      }).pipe(Effect.catchIf(hasStatus(404), () => Effect.succeed({ skipped: 0 })));
      if (skipped) return yield* new BadReply({ operation, reason: "malformed" });
    });

    return Files.of({
      list,
      search,
      get: (id) => oneOrNull({ operation: "get", path: `/files/${id}` }),
      child: (folder, name) =>
        oneOrNull({ operation: "child", path: `/files/${folder}/child`, query: { name } }),
      createFolder: (parent, name) =>
        one({ operation: "create-folder", path: "/files/create-folder", form: { name, parent_id: parent } }),
      rename: (id, name) =>
        Effect.asVoid(
          rest(Acknowledged, { operation: "rename", path: "/files/rename", form: { file_id: id, name } }),
        ),
      move,
      touch: (id, time) =>
        Effect.asVoid(
          rest(Acknowledged, {
            operation: "touch",
            path: "/files/touch",
            form: { file_ids: id, updated_at: time.toISOString() },
          }),
        ),
      trash: (id) => remove(id, false),
      destroy: (id) => remove(id, true),
    });
  });
}
