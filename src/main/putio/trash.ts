import { Context, Effect, Layer } from "effect";
import type { FileId } from "../../shared/ids.ts";
import type { Client } from "./client.ts";
import type { Endpoints } from "./endpoints.ts";
import type { PutioError } from "./errors.ts";
import { openList } from "./paging.ts";
import { type RemoteFile, toRemoteFile } from "./remote-file.ts";
import { makeRest } from "./rest.ts";
import { Acknowledged, FileObject } from "./schemas.ts";

export class RemoteTrash extends Context.Service<
  RemoteTrash,
  {
    /** Only what was trashed by itself: nothing that lies inside a trashed folder. */
    readonly list: Effect.Effect<ReadonlyArray<RemoteFile>, PutioError>;
    /** Only queues the work. Each comes back under its id, perhaps with another name or parent. */
    restore(ids: ReadonlyArray<FileId>): Effect.Effect<void, PutioError>;
  }
>()("putaway/RemoteTrash") {
  static readonly layer: Layer.Layer<RemoteTrash, never, Client | Endpoints> = Layer.effect(
    RemoteTrash,
    Effect.map(makeRest, (rest) => ({
      list: Effect.gen(function* () {
        const files: RemoteFile[] = [];
        yield* (yield* openList(rest, "/trash/list")).each(FileObject, (page) =>
          Effect.sync(() => files.push(...page.map(toRemoteFile))),
        );
        return files;
      }),
      restore: (ids) =>
        Effect.asVoid(
          rest(Acknowledged, {
            operation: "restore",
            path: "/trash/restore",
            form: { file_ids: ids.join() },
          }),
        ),
    })),
  );
}
