import { dirname } from "node:path";
import { Context, Effect, Layer } from "effect";
import type { FileId } from "../../../shared/ids.ts";
import { spaceAt, tryLstat, unlink } from "../../disk/calls.ts";
import { Downloads } from "../../putio/downloads.ts";
import { formatCrc32 } from "../../putio/remote-file.ts";
import { Blocked } from "../../system/blocked.ts";
import { isMissing, LocalError } from "../../system/local-error.ts";
import type { JobError } from "../errors.ts";
import type { Attempt } from "../queue/attempt.ts";
import { fetchRanges } from "./fetch-ranges.ts";
import { openPartFile } from "./part-file.ts";

export interface Wanted {
  readonly id: FileId;
  readonly size: number;
  readonly crc32: string;
  readonly modifiedAt: Date | null;
}

/** The part file that a download is to fill. */
export interface Target {
  readonly path: string;
  /** Null for the system's usual. */
  readonly mode: number | null;
  /** Tries to get this much free on its disk. */
  makeRoom(bytes: number): Effect.Effect<void, JobError>;
}

export class Downloader extends Context.Service<
  Downloader,
  {
    /**
     * Fills the part file, going on from whatever it holds. On success it is verified and flushed,
     * and the caller gives it its real name.
     */
    download(attempt: Attempt, wanted: Wanted, target: Target): Effect.Effect<void, JobError>;
  }
>()("putaway/Downloader") {
  static readonly layer: Layer.Layer<Downloader, never, Downloads> = Layer.effect(
    Downloader,
    Downloads.useSync(makeDownloader),
  );
}

/** Left free, so that a download cannot leave the ledger without room. */
const spareBytes = 16 * 1024 * 1024;

function makeDownloader(downloads: Downloads["Service"]): Downloader["Service"] {
  let promisedBytes = 0;

  /** Holds this much of the disk until the scope closes. Gives a way to report what has been written of it. */
  const reserveSpace = Effect.fnUntraced(function* ({ path, makeRoom }: Target, bytes: number) {
    // Other downloads may take their share meanwhile, so it asks again for as long as that happens.
    for (let askedFor = 0; bytes > 0; yield* makeRoom(askedFor)) {
      const space = yield* spaceAt(dirname(path));
      const needed = promisedBytes + bytes + spareBytes;
      if (!space || space.free >= needed) break;
      if (needed <= askedFor) return yield* new LocalError({ path, code: "ENOSPC" });
      askedFor = needed;
    }
    let left = bytes;
    promisedBytes += bytes;
    const release = (written: number) => {
      promisedBytes -= Math.min(written, left);
      left -= Math.min(written, left);
    };
    yield* Effect.addFinalizer(() => Effect.sync(() => release(left)));
    return release;
  }, Effect.uninterruptible);

  const download = Effect.fnUntraced(function* (attempt: Attempt, wanted: Wanted, target: Target) {
    const { id, size, crc32, modifiedAt } = wanted;
    // First of all, so that a download that does not fit makes no file and reads none. A part file may have holes.
    const begun = yield* tryLstat(target.path);
    const heldBytes = begun ? Math.min(Number(begun.size), Number(begun.blocks) * 512) : 0;
    const onWritten = yield* reserveSpace(target, Math.max(0, size - heldBytes));
    const part = yield* openPartFile(target.path, { size, mode: target.mode });

    yield* fetchRanges(attempt, downloads.open(id), part, { size, onWritten });
    attempt.leaveLine();
    yield* attempt.verifying;
    if (part.coverage().bytesWritten() !== size || formatCrc32(yield* part.crc32) !== crc32) {
      yield* Effect.catchIf(unlink(target.path), isMissing, () => Effect.void);
      return yield* new Blocked({ reason: "checksum-differs" });
    }
    yield* part.finish(modifiedAt);
  }, Effect.scoped);

  return { download };
}
