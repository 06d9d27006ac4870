import { Context } from "effect";

/** The settings that transfers obey. Read at each use, so a change applies at once. */
export class Tuning extends Context.Service<
  Tuning,
  {
    concurrency(): number;
    /** Bytes a second at this time. Zero means no limit. */
    uploadLimit(now: number): number;
    downloadLimit(now: number): number;
    settleMillis(): number;
    /** How long a pair's program may run. */
    programMillis(): number;
    /** The most that a pair's kept versions may take up. Zero means no limit. */
    historyBytes(): number;
  }
>()("putaway/Tuning") {}
