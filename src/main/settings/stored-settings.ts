import { join } from "node:path";
import { Effect } from "effect";
import { defaultSettings, type Settings } from "../../shared/settings.ts";
import { type Environment, homeOf } from "../system/home.ts";
import { readSettings } from "./settings-file.ts";

/** The settings that an engine would run with, for a process that has none yet. */
export function readStoredSettings(env: Environment): Effect.Effect<Settings> {
  const read = (name: string) => readSettings(join(homeOf(env).config, name));
  return read("settings.json").pipe(
    Effect.catch(() => read("settings.last-good.json")),
    Effect.orElseSucceed(() => null),
    Effect.map((settings) => settings ?? defaultSettings),
  );
}
