import { Array as Arrays, Effect, Schema } from "effect";
import { BadReply, type PutioError } from "./errors.ts";
import type { Rest } from "./rest.ts";
import { FilePage } from "./schemas.ts";

export const pageSize = 1000;

/** A list of which only the first page has been fetched. */
export interface Paged {
  /** How many items put.io says there are, where it does. */
  readonly total: number | null;
  /** Passes on every item, a page at a time, and counts those that cannot be decoded. Never succeeds with part of the list. */
  each<A, E = never>(
    item: Schema.Codec<A, unknown>,
    use: (items: A[]) => Effect.Effect<unknown, E>,
  ): Effect.Effect<{ unreadable: number }, E | PutioError>;
}

export const openList = Effect.fnUntraced(function* (
  rest: Rest,
  path: "/files/list" | "/trash/list",
  query: Readonly<Record<string, number>> = {},
): Effect.fn.Return<Paged, PutioError> {
  const operation = "list";
  const first = yield* rest(FilePage, { operation, path, query: { ...query, per_page: pageSize } });
  const pageAfter = (cursor: string) =>
    rest(FilePage, { operation, path: `${path}/continue`, form: { cursor, per_page: pageSize } });

  const each = Effect.fnUntraced(function* <A, E>(
    item: Schema.Codec<A, unknown>,
    use: (items: A[]) => Effect.Effect<unknown, E>,
  ) {
    const decode = Schema.decodeUnknownOption(item);
    const cursors = new Set<string>();
    let unreadable = 0;
    const take = (items: ReadonlyArray<unknown>) => {
      const decoded = Arrays.getSomes(items.map((raw) => decode(raw)));
      unreadable += items.length - decoded.length;
      return use(decoded);
    };

    let page = first;
    while (page.cursor !== null) {
      const { files, cursor } = page;
      if (cursors.has(cursor)) return yield* new BadReply({ operation, reason: "malformed" });
      cursors.add(cursor);
      // The next page is on its way while this one is decoded.
      const decodeMeanwhile = Effect.flatMap(Effect.yieldNow, () => take(files));
      [page] = yield* Effect.all([pageAfter(cursor), decodeMeanwhile], { concurrency: 2 });
    }
    yield* take(page.files);
    return { unreadable };
  });

  return { total: first.total ?? null, each };
});
