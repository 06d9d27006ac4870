import { Schema } from "effect";
import { Changed, Nothing } from "./channel-shapes.ts";
import { PairId } from "./ids.ts";
import { Pair, PairChoice, PairDetails, Preview } from "./pair.ts";

const OnePair = Schema.Struct({ id: PairId });

/** The engine's channels for pairs. */
export const folderChannels = {
  "folders.add": { request: PairChoice, reply: Pair },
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
