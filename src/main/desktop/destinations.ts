import { join } from "node:path";
import { Effect, Schema, Semaphore } from "effect";
import type { Refusal } from "../../shared/problem.ts";
import { withMostRecent } from "../../shared/recent-folders.ts";
import { RemotePath } from "../../shared/remote-path.ts";
import type { SendItems, WaitingSend } from "../../shared/window-channels.ts";
import type { Connection } from "../engine/connection.ts";
import { addWaitingSend, newSendId, readWaitingSends, removeWaitingSend } from "../engine/waiting-sends.ts";
import { homeOf } from "../system/home.ts";
import { readStateFile } from "../system/state-file.ts";
import { writeAtomically } from "../system/write-atomically.ts";
import type { Windows } from "./windows.ts";

/** Sends to a folder that the person chooses, and what still waits for that choice. */
export interface Destinations {
  /** The latest first. */
  recent(): ReadonlyArray<string>;
  waiting(): ReadonlyArray<WaitingSend>;
  onChange(listener: () => void): void;
  sendTo(items: SendItems, to: string): Effect.Effect<void, Refusal>;
  askWhere(items: SendItems): Effect.Effect<void, Refusal>;
  /** Opens the window on whatever waits, which another process or an earlier run may have left. */
  readonly askAboutWaiting: Effect.Effect<void>;
  /** With null they are not sent. */
  answer(ids: ReadonlyArray<string>, to: string | null): Effect.Effect<void, Refusal>;
}

export const makeDestinations = Effect.fnUntraced(function* (
  connection: Connection,
  windows: Windows,
): Effect.fn.Return<Destinations> {
  const { env } = process;
  const recentFile = join(homeOf(env).data, "recent-folders.json");
  const listeners = new Set<() => void>();
  const lock = Semaphore.makeUnsafe(1);
  /** A slow second launch may write its file again after the answer. */
  const answered = new Set<string>();
  let recent = (yield* readStateFile(recentFile, Schema.Array(RemotePath))) ?? [];
  let waiting: ReadonlyArray<WaitingSend> = [];

  const tellListeners = Effect.sync(() => {
    for (const listener of listeners) listener();
  });

  const send = Effect.fnUntraced(function* ({ paths, links }: SendItems, to: string) {
    const queued = yield* connection.ask("queue.send", { paths, links, to });
    recent = withMostRecent(recent, queued.to);
    yield* Effect.ignore(writeAtomically(recentFile, JSON.stringify(recent)));
  });

  const askAboutWaiting = Effect.gen(function* () {
    const found = yield* readWaitingSends(env);
    for (const { id } of found) if (answered.has(id)) yield* removeWaitingSend(env, id);
    const known = new Set(waiting.map(({ id }) => id));
    waiting = found.filter(({ id }) => !answered.has(id));
    if (waiting.some(({ id }) => !known.has(id))) windows.show("transfers");
    yield* tellListeners;
  }).pipe(lock.withPermits(1));

  const answer = Effect.fnUntraced(function* (ids: ReadonlyArray<string>, to: string | null) {
    const sends = waiting.filter(({ id }) => ids.includes(id));
    const all = (kind: keyof SendItems) => [...new Set(sends.flatMap((each) => each[kind]))];
    // Into the ledger first: a crash in between asks again, and loses nothing.
    if (to !== null && sends.length > 0) yield* send({ paths: all("paths"), links: all("links") }, to);
    for (const { id } of sends) {
      answered.add(id);
      yield* removeWaitingSend(env, id);
    }
    waiting = waiting.filter(({ id }) => !answered.has(id));
    yield* tellListeners;
  }, lock.withPermits(1));

  return {
    recent: () => recent,
    waiting: () => waiting,
    onChange: (listener) => void listeners.add(listener),
    sendTo: (items, to) => Effect.andThen(lock.withPermit(send(items, to)), tellListeners),
    askWhere: Effect.fnUntraced(function* (items) {
      yield* addWaitingSend(env, { ...items, id: yield* newSendId });
      yield* askAboutWaiting;
    }),
    askAboutWaiting,
    answer,
  };
});
