import { isAbsolute, resolve } from "node:path";
import { Effect, Result, Schema, SchemaIssue } from "effect";
import type { Pair } from "../../shared/pair.ts";
import { tidyExclusions } from "../../shared/pair-subfolders.ts";
import { parseRemotePath } from "../../shared/remote-path.ts";
import { defaultSettings, PartialSettings, type Settings } from "../../shared/settings.ts";
import { isMissing, localizeLocalError } from "../system/local-error.ts";
import { readTextFile } from "../system/text-file.ts";
import { formatJson, type JsonPath, parseJson } from "./edited-json.ts";

const formatVersion = 1;
const maxSettingsBytes = 1024 * 1024;

const Versioned = Schema.Struct({ version: Schema.optionalKey(Schema.Int) });
const SettingsFile = Schema.Struct({ ...Versioned.fields, ...PartialSettings.fields });

interface Mismatch {
  readonly path: JsonPath;
  readonly reason: string;
}

function decode(json: unknown): Result.Result<Settings, Mismatch> {
  return Result.mapBoth(Schema.decodeUnknownResult(SettingsFile)(json, { onExcessProperty: "error" }), {
    onSuccess: ({ version: _, ...settings }) => ({ ...defaultSettings, ...settings }),
    onFailure: ({ issue }) => {
      const [first] = SchemaIssue.makeFormatterStandardSchemaV1()(issue).issues;
      const path = (first?.path ?? []).map((step) => (typeof step === "object" ? step.key : step));
      return { path, reason: first?.message ?? "" };
    },
  });
}

function describe({ path, reason }: Mismatch, line: number): string {
  const key = path.findLast((step) => typeof step === "string")?.slice(0, 80);
  if (key === undefined) return 'It must hold one object, such as { "concurrency": 8 }.';
  if (reason.includes("excess property")) return `Line ${line}: There is no setting called "${key}".`;
  return `Line ${line}, "${key}": ${reason.slice(0, 300).replace(/\.$/, "")}.`;
}

const tidyPair = (pair: Pair): Pair => ({
  ...pair,
  local: resolve(pair.local),
  ...(pair.staging !== undefined && { staging: resolve(pair.staging) }),
  // The schema has checked these.
  ...(pair.exclude && { exclude: tidyExclusions(pair.exclude) }),
  remote: Result.getOrThrow(parseRemotePath(pair.remote)),
});

/** Gives pairs the form that `folder add` does. Tidied paths can turn out to overlap, so it checks again. */
function withTidyPairs(settings: Settings): Result.Result<Settings, Mismatch> {
  const index = settings.folders.findIndex(({ local }) => !isAbsolute(local) || local.includes("\0"));
  return index === -1
    ? decode({ ...settings, folders: settings.folders.map(tidyPair) })
    : Result.fail({
        path: ["folders", index, "local"],
        reason: "Write the folder's full path, with no ~ and no second pair of quotes",
      });
}

/** Fails with a sentence that says what is wrong. An unknown key is wrong, since it is usually a typing slip. */
export function parseSettings(text: string): Result.Result<Settings, string> {
  // A save that failed leaves this, and reading it as the defaults would forget every pair.
  if (text.trim() === "") return Result.fail("It is empty. Write {} for the defaults.");
  return Result.flatMap(parseJson(text), ({ value, lineOf }) => {
    if (Schema.is(Versioned)(value) && (value.version ?? 0) > formatVersion) {
      return Result.fail("It was written by a newer Putaway.");
    }
    return Result.mapError(Result.flatMap(decode(value), withTidyPairs), (mismatch) =>
      describe(mismatch, lineOf(mismatch.path)),
    );
  });
}

export const formatSettings = (settings: Settings): string =>
  formatJson({ version: formatVersion, ...settings });

/** Null if there is no such file. */
export const readSettings = (path: string): Effect.Effect<Settings | null, string> =>
  readTextFile(path, maxSettingsBytes).pipe(
    Effect.catchTags({
      LocalError: (error) =>
        isMissing(error) ? Effect.succeed(null) : Effect.fail(localizeLocalError(error).message),
      UnreadableText: ({ reason }) => Effect.fail(reason),
    }),
    Effect.flatMap((text) => (text === null ? Effect.succeed(null) : Effect.fromResult(parseSettings(text)))),
  );
