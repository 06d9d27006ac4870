import type { Effect } from "effect";
import type { ActivePair } from "./active-pair.ts";
import type { PairStopped } from "./errors.ts";
import { requireMarker } from "./marker.ts";

/** Proves that the root is the folder that was paired. */
export const requirePairedRoot = ({ pair }: ActivePair): Effect.Effect<void, PairStopped> =>
  requireMarker(pair);
