import { Effect, Semaphore } from "effect";
import type { TransferId } from "../../../shared/ids.ts";
import { isUnderWayOnPutio } from "../../../shared/remote-transfer.ts";
import type { PutioError } from "../../putio/errors.ts";
import { pageSize } from "../../putio/paging.ts";
import type { SeenTransfer } from "../../putio/seen-transfer.ts";
import { transferLagMillis } from "../../putio/seen-transfer.ts";
import { RemoteTransfers } from "../../putio/transfers.ts";
import { steadyMillis } from "../../system/steady-time.ts";

interface Listed {
  readonly transfers: ReadonlyArray<SeenTransfer>;
  /** Those that were under way until a moment ago, as last seen. They may have finished and been cleared since. */
  readonly justEnded: ReadonlyArray<SeenTransfer>;
}

/** Gives put.io's transfers as they were at most this many milliseconds ago. */
export type TransferList = (maxAge: number) => Effect.Effect<Listed, PutioError, RemoteTransfers>;

export function makeTransferList(): TransferList {
  const turn = Semaphore.makeUnsafe(1);
  let latest: { at: number; transfers: ReadonlyArray<SeenTransfer> } = { at: -Infinity, transfers: [] };
  const ended = new Map<TransferId, { at: number; seen: SeenTransfer }>();

  return Effect.fnUntraced(
    function* (maxAge) {
      const now = yield* steadyMillis;
      if (now - latest.at >= maxAge) {
        const transfers = yield* (yield* RemoteTransfers).list({ count: pageSize });
        const byId = new Map(transfers.map((seen) => [seen.shown.id, seen]));
        for (const before of latest.transfers.filter(({ shown }) => isUnderWayOnPutio(shown))) {
          const seen = byId.get(before.shown.id);
          if (!seen || seen.shown.stage === "ready")
            ended.set(before.shown.id, { at: now, seen: seen ?? before });
        }
        latest = { at: now, transfers };
      }
      for (const [id, { at }] of ended) if (now - at >= transferLagMillis) ended.delete(id);
      return { transfers: latest.transfers, justEnded: [...ended.values()].map(({ seen }) => seen) };
    },
    (look) => turn.withPermit(look),
  );
}
