import { Effect, Latch } from "effect";
import type { FileId } from "../../../shared/ids.ts";
import { ChangeSocket } from "../../putio/change-socket.ts";
import { Remote } from "../../remote/remote.ts";
import { Changes } from "../../system/changes.ts";
import { parentOf } from "../keys.ts";
import { ActivePairs } from "../pairs/active-pair.ts";
import { keyOf, staleKeysOf } from "./remote-changes.ts";

const gatherMillis = 300;
/** Past this many files, one scan takes fewer requests than asking about each. */
const maxLookUps = 20;

/** Turns put.io's change events into folders to list, for the pairs that bring changes down. */
export const followRemoteChanges: Effect.Effect<never, never, ChangeSocket | Remote | ActivePairs | Changes> =
  Effect.gen(function* () {
    const socket = yield* ChangeSocket;
    const remote = yield* Remote;
    const pairs = yield* ActivePairs;
    const changes = yield* Changes;
    const arrived = Latch.makeUnsafe();
    let events = new Map<FileId, "created" | "deleted" | "other">();

    const listeners = () => [...pairs.values()].filter(({ policy }) => policy.writes.local);
    const scanEverything = () => {
      for (const { changed } of listeners()) changed.mark("remote");
    };

    /** A file that we already hold was created by us, and one that we do not hold is no loss to us. */
    const isNews = Effect.fnUntraced(function* ([id, what]: [FileId, string]) {
      const isKnown = (yield* Effect.forEach(listeners(), (active) => keyOf(active, id))).some(
        (key) => key !== undefined,
      );
      return what === "other" || isKnown === (what === "deleted");
    });

    const lookUp = Effect.fnUntraced(function* (id: FileId) {
      const file = yield* remote.get(id);
      for (const active of listeners())
        for (const key of yield* staleKeysOf(active, [id, file]))
          active.changed.mark("remote", parentOf(key));
    });

    const lookUpAll = (ids: ReadonlyArray<FileId>) =>
      Effect.forEach(ids, lookUp, { concurrency: 4, discard: true });

    /** A burst is mostly the echo of our own uploads, which concerns only the pair that they went to. */
    const followBurst = Effect.fnUntraced(function* (ids: ReadonlyArray<FileId>) {
      const unseen = ids.filter((id) => !remote.justSeen(id));
      if (unseen.length > maxLookUps) return scanEverything();
      const places = new Set(ids.flatMap((id) => [id, remote.justSeen(id)?.parentId ?? id]));
      for (const active of listeners()) {
        const keys = yield* Effect.forEach(places, (id) => keyOf(active, id));
        if (keys.some((key) => key !== undefined)) active.changed.mark("remote");
      }
      yield* lookUpAll(unseen);
    });

    const digest = Effect.gen(function* () {
      yield* Effect.all([arrived.await, Effect.sleep(gatherMillis), arrived.close]);
      const gathered = [...events];
      events = new Map();
      const news = (yield* Effect.filter(gathered, isNews)).map(([id]) => id);
      yield* news.length > maxLookUps ? followBurst(news) : lookUpAll(news);
    });

    yield* Effect.forkChild(Effect.forever(Effect.catch(digest, () => Effect.sync(scanEverything))));
    return yield* socket.listen({
      connected: scanEverything,
      // Wakes the pairs, so that they go over to polling.
      disconnected: changes.notify,
      changed: (id, what) => {
        if (id === null) return scanEverything();
        events.set(id, events.has(id) && events.get(id) !== what ? "other" : what);
        arrived.openUnsafe();
      },
    });
  });
