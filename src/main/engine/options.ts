import { Context, type Latch } from "effect";
import type { Role } from "../../shared/status.ts";
import type { Environment } from "../system/home.ts";

export class EngineOptions extends Context.Service<
  EngineOptions,
  {
    readonly role: Role;
    readonly env: Environment;
    /** For the `upload` role when it takes over from an owner that left: the batch it is waiting for. */
    readonly oldestBatch?: number | undefined;
    /** A dry run, on a temporary ledger. */
    readonly rehearsal?: boolean;
    /** Pairs make their first pass only once this is open. The queue does not wait for it. */
    readonly pairsMayBegin?: Latch.Latch | undefined;
  }
>()("putaway/EngineOptions") {}
