import { randomUUID } from "node:crypto";
import { readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { Clock, Effect } from "effect";
import type { Launch } from "../../shared/channels.ts";
import type { Refusal } from "../../shared/problem.ts";
import { SendItems, type WaitingSend } from "../../shared/window-channels.ts";
import { readStoredSettings } from "../settings/stored-settings.ts";
import { type Environment, homeOf } from "../system/home.ts";
import { onDisk } from "../system/local-error.ts";
import { readStateFile } from "../system/state-file.ts";
import { writeAtomically } from "../system/write-atomically.ts";
import { refuseOnError } from "./refuse.ts";

// What waits for a person to choose its folder. Each send is a file, since a file manager may start one process for
// each selected item, and since it has to outlast the window and the app.

const folderOf = (env: Environment) => join(homeOf(env).data, "waiting-sends");
const fileOf = (env: Environment, id: string) => join(folderOf(env), `${id}.json`);

/** Whether what a file manager hands over is to wait for a folder. A click on a link never does. */
export const mustAskWhere = (env: Environment, { paths }: SendItems): Effect.Effect<boolean> =>
  paths.length === 0
    ? Effect.succeed(false)
    : Effect.map(readStoredSettings(env), ({ askWhere }) => askWhere);

/** The same for a launch and for the running app that it told, so that its items wait once. */
export const idOfLaunch = ({ at, pid }: typeof Launch.Type): string => `${Math.round(at)}-${pid}`;

export const newSendId: Effect.Effect<string> = Effect.map(
  Clock.currentTimeMillis,
  (now) => `${now}-${randomUUID()}`,
);

export const addWaitingSend = (
  env: Environment,
  { id, paths, links }: WaitingSend,
): Effect.Effect<void, Refusal> =>
  refuseOnError(writeAtomically(fileOf(env, id), JSON.stringify({ paths, links })));

export const removeWaitingSend = (env: Environment, id: string): Effect.Effect<void> =>
  Effect.ignore(onDisk(fileOf(env, id), () => rm(fileOf(env, id), { force: true })));

/** Oldest first. */
export const readWaitingSends = Effect.fnUntraced(function* (
  env: Environment,
): Effect.fn.Return<WaitingSend[]> {
  const folder = folderOf(env);
  const names = yield* Effect.orElseSucceed(
    onDisk(folder, () => readdir(folder)),
    (): string[] => [],
  );
  const sends: WaitingSend[] = [];
  for (const id of names.sort().flatMap((name) => /^(.+)\.json$/.exec(name)?.[1] ?? [])) {
    const items = yield* readStateFile(fileOf(env, id), SendItems);
    if (items) sends.push({ id, ...items });
  }
  return sends;
});
