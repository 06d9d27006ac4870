import { Effect } from "effect";
import { groupBy } from "../../../shared/group-by.ts";
import { ensureLocalFolder } from "../../disk/folders.ts";
import { nameRulesAt } from "../../disk/name-rules.ts";
import type { NameRules } from "../../disk/names.ts";
import { localNameOf } from "../../disk/names.ts";
import { maxFolderDepth } from "../../disk/read-folder.ts";
import { BadReply, hasStatus } from "../../putio/errors.ts";
import type { RemoteFile } from "../../putio/remote-file.ts";
import { Remote } from "../../remote/remote.ts";
import { Blocked } from "../../system/blocked.ts";
import type { LocalError } from "../../system/local-error.ts";
import type { JobError } from "../errors.ts";

export interface Child {
  readonly file: RemoteFile;
  /** One that the disk can hold, and that leads nowhere else. */
  readonly localName: string;
  /** Another in its folder has that name, or would on a disk that folds case. */
  readonly hasNamesake: boolean;
}

const unreadable = () => new BadReply({ operation: "list", reason: "malformed" });

/** Makes the folder that a person chose, and gives the rules for names in it. */
export const prepareRoot = (root: string): Effect.Effect<NameRules, LocalError> =>
  Effect.andThen(ensureLocalFolder(root), nameRulesAt([root]));

export function withLocalNames(files: ReadonlyArray<RemoteFile>, rules: NameRules): Child[] {
  const named = files
    .toSorted((a, b) => b.id - a.id)
    .map((file) => ({ file, localName: localNameOf(file.name, rules) }));
  const alike = groupBy(named, ({ localName }) => localName.normalize().toLowerCase());
  return [...alike.values()]
    .flatMap((group) => group.map((child) => ({ ...child, hasNamesake: group.length > 1 })))
    .sort((a, b) => (a.localName < b.localName ? -1 : Number(a.localName > b.localName)));
}

/** All of a folder, or a failure. Friends' files come only with a folder of theirs. */
export const childrenOf = Effect.fnUntraced(function* (
  folder: RemoteFile,
  rules: NameRules,
): Effect.fn.Return<Child[], JobError, Remote> {
  const listing = yield* Effect.catchIf(
    (yield* Remote).list(folder.id),
    hasStatus(404),
    () => new Blocked({ reason: "gone" }),
  );
  if (!listing.isComplete) return yield* unreadable();
  return withLocalNames(
    listing.files().filter(({ isShared }) => folder.isShared || !isShared),
    rules,
  );
});

/** The file itself, or every file below the folder. */
export const filesOf = Effect.fnUntraced(function* (
  file: RemoteFile,
  names: ReadonlyArray<string>,
  rules: NameRules,
): Effect.fn.Return<Array<{ file: RemoteFile; names: ReadonlyArray<string> }>, JobError, Remote> {
  if (!file.isFolder) return [{ file, names }];
  if (names.length > maxFolderDepth) return yield* new Blocked({ reason: "too-deep" });
  const children = yield* childrenOf(file, rules);
  return (yield* Effect.forEach(children, (child) =>
    filesOf(child.file, [...names, child.localName], rules),
  )).flat();
});
