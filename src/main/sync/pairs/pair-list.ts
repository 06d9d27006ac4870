import { Context } from "effect";
import type { Pair } from "../../../shared/pair.ts";

/** The pairs in the settings, as they are now. */
export class PairList extends Context.Service<PairList, { current(): ReadonlyArray<Pair> }>()(
  "putaway/PairList",
) {}
