import { Schema } from "effect";
import { Changed, Nothing } from "./channel-shapes.ts";
import { PairId } from "./ids.ts";
import { Pair, PairChoice, PairDetails, Preview } from "./pair.ts";
import { PairChange } from "./pair-change.ts";
import { Conflict, Keep } from "./pair-conflict.ts";
import { Subfolder, SubfolderPath, TrashedCopies } from "./pair-subfolders.ts";

const OnePair = Schema.Struct({ id: PairId });

/** The engine's channels for pairs. */
export const folderChannels = {
  "folders.add": { request: PairChoice, reply: Pair },
  /** Sends nothing again and deletes nothing. */
  "folders.set": { request: Schema.Struct({ id: PairId, ...PairChange.fields }), reply: Pair },
  /** The pass that would follow `folders.set`. Changes nothing. */
  "folders.previewChange": {
    request: Schema.Struct({ id: PairId, ...PairChange.fields, maxSteps: Schema.Natural }),
    reply: Preview,
  },
  /** The folders in one folder of a pair, or of one that is still being chosen. With `measures`, it reads all below them here. */
  "folders.subfolders": {
    request: Schema.Struct({
      id: Schema.optional(PairId),
      local: PairChoice.fields.local,
      remote: PairChoice.fields.remote,
      path: Schema.optional(SubfolderPath),
      measures: Schema.optional(Schema.Boolean),
    }),
    reply: Schema.Struct({ subfolders: Schema.Array(Subfolder) }),
  },
  /** Trashes the files here in these excluded folders, as far as put.io has the same. */
  "folders.trashExcluded": {
    request: Schema.Struct({ id: PairId, paths: Schema.Array(SubfolderPath) }),
    reply: TrashedCopies,
  },
  /** The first few hundred, or those that `path` is the name or the copy of. */
  "folders.conflicts": {
    request: Schema.Struct({ id: PairId, path: Schema.optional(Schema.String) }),
    reply: Schema.Struct({ conflicts: Schema.Array(Conflict) }),
  },
  /** Refuses if either version is no longer the one that `stamp` describes. */
  "folders.resolve": {
    request: Schema.Struct({ id: PairId, copy: Schema.String, stamp: Schema.String, keep: Keep }),
    reply: Schema.Struct({
      /** The copy's new path, if both were kept. */
      keptAs: Schema.NullOr(Schema.String),
      /** If the chosen version has to come down first, the undo that brings it. */
      undoId: Schema.NullOr(Schema.Int),
    }),
  },
  /** Both folders keep their files. */
  "folders.remove": { request: OnePair, reply: Nothing },
  "folders.pause": { request: OnePair, reply: Nothing },
  "folders.resume": { request: OnePair, reply: Nothing },
  /** Lets what is held go ahead. With `seen`, the count that the person was shown, it refuses if more is held now. */
  "folders.confirm": {
    request: Schema.Struct({ id: PairId, seen: Schema.optional(Schema.Int) }),
    reply: Changed,
  },
  /** Copies the files whose deletes are held back to the side that lost them. */
  "folders.restore": { request: OnePair, reply: Changed },
  /** A full pass of one pair, or of all and a look at each link. Returns at once; the status shows how it goes. */
  "folders.syncNow": { request: Schema.Struct({ id: Schema.optional(PairId) }), reply: Nothing },
  /** The first pass of a pair that does not exist yet. Changes nothing. */
  "folders.previewNew": {
    request: Schema.Struct({ choice: PairChoice, maxSteps: Schema.Natural }),
    reply: Preview,
  },
  "folders.preview": { request: Schema.Struct({ id: PairId, maxSteps: Schema.Natural }), reply: Preview },
  "folders.details": { request: OnePair, reply: PairDetails },
  "folders.setIgnoreRules": {
    request: Schema.Struct({ id: PairId, text: Schema.String.check(Schema.isMaxLength(250_000)) }),
    reply: Nothing,
  },
} as const;
