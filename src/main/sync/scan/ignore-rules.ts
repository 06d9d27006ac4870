import { isAbsolute, join, relative, sep } from "node:path";
import { Effect, Result } from "effect";
import ignore from "ignore";
import type { PairChoice } from "../../../shared/pair.ts";
import { readdir, readTextFile, tryLstat } from "../../disk/calls.ts";
import type { Rules } from "../../ledger/pair-states.ts";
import { isMissing, localizeLocalError } from "../../system/local-error.ts";
import { quotedIn } from "../../system/text-file.ts";
import { type PairStopped, unreadableRoot, unreadableRules } from "../errors.ts";
import { nameOf } from "../keys.ts";
import { exclusionTest } from "./exclusions.ts";

export const ignoreFileName = ".putawayignore";
const maxIgnoreFileBytes = 1024 * 1024;

const ignoredByDefault = new RegExp(
  [
    // Downloads in progress
    /\.(part|partial|crdownload|download|opdownload|!qb|!ut|aria2)$/,
    // Editors' temporary, lock and backup files
    /\.tmp$|~$|^~\$|^\.~lock\..*#$|^\..+\.sw[a-px]$|^\.#|^#.*#$|^\.goutputstream-/,
    // iCloud's placeholders, which an earlier release may have sent
    /^\..+\.icloud$/,
    // What systems leave in folders
    /^(\.DS_Store|\.Spotlight-V100|\.fseventsd|\.TemporaryItems|\.Trashes|\.Trash-\d+|Icon\r)$|^\._/,
    /^((eh)?thumbs\.db|desktop\.ini|\$RECYCLE\.BIN|System Volume Information)$/,
    /^(lost\+found|@eaDir|\.fuse_hidden\w+|\.nfs[0-9a-f]{8,})$/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "i",
);

export const isOwnName = (name: string): boolean => name.startsWith(".putaway");

export interface IgnoreRules extends Rules {
  excludes(key: string): boolean;
  ignores(key: string, isFolder: boolean): boolean;
}

/** The defaults, then the user's rules in gitignore syntax, where `!` can bring a default back, but no excluded folder. */
export function ignoreRulesOf(text: string, excluded: ReadonlyArray<string> = []): IgnoreRules {
  const excludes = exclusionTest(excluded);
  const rules =
    text.trim() === "" ? null : ignore({ ignorecase: false, allowRelativePaths: true }).add(text.normalize());
  return {
    text,
    excluded,
    excludes,
    ignores: (key, isFolder) => {
      if (excludes(key)) return true;
      const match = rules?.test(isFolder ? `${key}/` : key);
      return match?.ignored === true || (!match?.unignored && ignoredByDefault.test(nameOf(key)));
    },
  };
}

export const isSameRules = (a: Rules, b: Rules): boolean =>
  a.text === b.text && a.excluded.join("\0") === b.excluded.join("\0");

/** Gitignore syntax takes a pasted path for a rule that matches nothing, and the file would be sent. */
function ruleOf(line: string, root: string): Result.Result<string, string> {
  if (line.startsWith("#")) return Result.succeed(line);
  const quoted = quotedIn(line);
  const rule = quoted ?? line;
  const below = isAbsolute(rule) ? relative(root, rule).split(sep) : [];
  if (below[0] && below[0] !== ".." && !isAbsolute(below.join(sep))) {
    const anchored = `/${below.join("/").replace(/[\\*?[\]]| $/g, "\\$&")}`;
    return quoted
      ? Result.succeed(anchored)
      : Result.fail(
          `looks like a full path. Write ${anchored}, or drop the first slash if it is meant as a rule.`,
        );
  }
  if (/^[a-z]:[\\/]/i.test(rule) || (quoted && /^(\/|\\\\)/.test(rule)))
    return Result.fail(
      "is a full path to nothing inside this folder. Write it from the top, such as /Photos/Raw.",
    );
  if (/\\([\p{L}\p{N}]|$)/u.test(rule.replaceAll("\\\\", "")))
    return Result.fail("has a backslash, which rules do not read as a separator. Use / between folders.");
  return Result.succeed(rule.replace(/^(!?)\.\//, "$1/"));
}

/** The file as it was written, for a person to edit. */
export const readIgnoreText = (root: string): Effect.Effect<string, PairStopped> => {
  const path = join(root, ignoreFileName);
  const ifMissing = Effect.flatMap(tryLstat(path), (link) =>
    link
      ? unreadableRules("It is a link to a file that is missing. Restore that, or remove the link.")
      : Effect.succeed(""),
  );
  return Effect.catchTags(readTextFile(path, maxIgnoreFileBytes), {
    LocalError: (error) =>
      isMissing(error)
        ? ifMissing
        : Effect.andThen(
            Effect.catch(readdir(root), unreadableRoot),
            unreadableRules(localizeLocalError(error).message),
          ),
    UnreadableText: ({ reason }) => unreadableRules(reason),
  });
};

/** Rules that cannot be read stop the pair: going on without them could send what was meant to stay here. */
export const readIgnoreFile = Effect.fnUntraced(function* (
  root: string,
): Effect.fn.Return<string, PairStopped> {
  const rules: string[] = [];
  for (const line of (yield* readIgnoreText(root)).split("\n")) {
    const rule = ruleOf(line, root);
    if (Result.isFailure(rule)) return yield* unreadableRules(`Line ${rules.length + 1} ${rule.failure}`);
    rules.push(rule.success);
  }
  return rules.join("\n");
});

/** All that a pair leaves out. */
export const readRules = ({ local, exclude }: PairChoice): Effect.Effect<IgnoreRules, PairStopped> =>
  Effect.map(readIgnoreFile(local), (text) => ignoreRulesOf(text, exclude));
