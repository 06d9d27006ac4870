import { Array as Arrays, Context, Effect, Layer } from "effect";
import type { FileId, TransferId } from "../../shared/ids.ts";
import type { Client } from "./client.ts";
import type { Endpoints } from "./endpoints.ts";
import type { PutioError } from "./errors.ts";
import { ApiError, BadReply, hasStatus } from "./errors.ts";
import { pageSize } from "./paging.ts";
import { makeRest } from "./rest.ts";
import { Acknowledged, Cleaned, TransferEnvelope, TransferPage } from "./schemas.ts";
import type { SeenTransfer } from "./seen-transfer.ts";
import { toSeenTransfer } from "./seen-transfer.ts";
import type { UploadTorrent } from "./torrent-upload.ts";
import { makeUploadTorrent } from "./torrent-upload.ts";

type Call<A> = Effect.Effect<A, PutioError>;

export const isRepeat = (error: unknown): error is ApiError =>
  error instanceof ApiError && error.errorType === "TRANSFER_ALREADY_ADDED";

/** put.io's own transfers, which fetch a link on its side. */
export class RemoteTransfers extends Context.Service<
  RemoteTransfers,
  {
    /** Not safe to repeat: put.io may start a second. */
    add(url: string, folder: FileId): Call<SeenTransfer>;
    readonly addTorrent: UploadTorrent;
    /** Null once it has been cancelled or cleared. */
    get(id: TransferId): Call<SeenTransfer | null>;
    /** Newest first: all of them, or the first `count`, or pages until one reaches back to `downTo`. */
    list(bounds?: { count?: number; downTo?: number }): Call<ReadonlyArray<SeenTransfer>>;
    cancel(id: TransferId): Call<void>;
    /** False if it had not failed. */
    retry(id: TransferId): Call<boolean>;
    /** Gives those that were cleared. */
    clean(ids: ReadonlyArray<TransferId>): Call<ReadonlyArray<TransferId>>;
  }
>()("putaway/RemoteTransfers") {
  static readonly layer: Layer.Layer<RemoteTransfers, never, Client | Endpoints> = Layer.effect(
    RemoteTransfers,
    Effect.suspend(makeRemoteTransfers),
  );
}

const idsPerCall = 100;

function makeRemoteTransfers() {
  return Effect.gen(function* () {
    const rest = yield* makeRest;
    const one = (call: Parameters<typeof rest>[1]) =>
      Effect.map(rest(TransferEnvelope, call), ({ transfer }) => toSeenTransfer(transfer));

    const list = Effect.fnUntraced(function* ({ count = Number.POSITIVE_INFINITY, downTo = 0 } = {}) {
      const [operation, query] = ["list-transfers", { per_page: Math.min(count, pageSize) }] as const;
      const found = new Map<TransferId, SeenTransfer>();
      const cursors = new Set<string>();
      for (let page = yield* rest(TransferPage, { operation, path: "/transfers/list", query }); ; ) {
        const { transfers, cursor } = page;
        for (const transfer of transfers) found.set(transfer.id, toSeenTransfer(transfer));
        if (!cursor || found.size >= count || transfers.some(({ id }) => id <= downTo))
          return [...found.values()];
        if (cursors.has(cursor)) return yield* new BadReply({ operation, reason: "malformed" });
        cursors.add(cursor);
        page = yield* rest(TransferPage, {
          operation,
          path: "/transfers/list/continue",
          query,
          form: { cursor },
        });
      }
    });

    const cleanSome = (ids: ReadonlyArray<TransferId>) =>
      rest(Cleaned, {
        operation: "clean-transfers",
        path: "/transfers/clean",
        form: { transfer_ids: ids.join() },
      });

    return RemoteTransfers.of({
      add: (url, folder) =>
        one({ operation: "add-transfer", path: "/transfers/add", form: { url, save_parent_id: folder } }),
      addTorrent: yield* makeUploadTorrent,
      get: (id) =>
        Effect.catchIf(one({ operation: "get-transfer", path: `/transfers/${id}` }), hasStatus(404), () =>
          Effect.succeed(null),
        ),
      list,
      cancel: (id) =>
        Effect.asVoid(
          rest(Acknowledged, {
            operation: "cancel-transfer",
            path: "/transfers/cancel",
            form: { transfer_ids: id },
          }),
        ),
      // put.io's SDK sends the id in the form, and its specification in the query.
      retry: (id) =>
        rest(Acknowledged, {
          operation: "retry-transfer",
          path: "/transfers/retry",
          query: { id },
          form: { id },
        }).pipe(
          Effect.as(true),
          Effect.catchIf(hasStatus(403), () => Effect.succeed(false)),
        ),
      // No ids make no request, which put.io would take to mean every finished transfer.
      clean: (ids) =>
        Effect.map(Effect.forEach(Arrays.chunksOf(ids, idsPerCall), cleanSome), (replies) =>
          replies.flatMap(({ deleted_ids }) => deleted_ids),
        ),
    });
  });
}
