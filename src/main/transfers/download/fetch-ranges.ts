import { Clock, Effect, type Scope } from "effect";
import { type Download, type DownloadBody, malformedDownload } from "../../putio/downloads.ts";
import { steadyMillisOf } from "../../system/steady-time.ts";
import type { JobError } from "../errors.ts";
import type { Attempt } from "../queue/attempt.ts";
import { inStreams, type Share } from "../queue/in-streams.ts";
import { type Claim, splittableBytes } from "./coverage.ts";
import type { PartFile } from "./part-file.ts";

/** Waking a thread for each write is costly, so a long run is written in larger batches. */
const writeBytes = ({ start, written }: Claim) => (written - start < 1024 * 1024 ? 256 * 1024 : 1024 * 1024);
/** With the longest piece, this keeps every write within 256 MiB of the others. */
const mostStreams = 16;
/** About how long another request takes to reach its first byte. The next job may start this much before this one ends. */
const leadMillis = 200;
/** A stream this fast fills a gigabit line by itself. Others would only add to the work of the processor. */
const fullSpeedBytesPerSecond = 120 * 1024 * 1024;
const paceCheckMillis = 60;

const isOneStreamsTrouble = ({ _tag }: JobError) =>
  _tag === "NetworkError" || _tag === "BadReply" || _tag === "RateLimited";

/** Fetches what the part file lacks, on as many streams as are idle. A server that ignores ranges may leave it short. */
export const fetchRanges = Effect.fnUntraced(function* (
  attempt: Attempt,
  download: Download,
  part: PartFile,
  { size, onWritten }: { size: number; onWritten(bytes: number): void },
): Effect.fn.Return<void, JobError, Scope.Scope> {
  const clock = yield* Clock.Clock;
  /** The first answer tells. */
  let server: "unasked" | "takes-ranges" | "ignores-ranges" = "unasked";
  /** After a stream that failed with nothing to show, no more are borrowed. */
  let hasFailedInVain = false;
  let wantsCompany = false;
  let [streams, received] = [0, 0];
  const scope = yield* Effect.scope;

  const awaitSlowPace = Effect.gen(function* () {
    const began = steadyMillisOf(clock);
    while (!wantsCompany) {
      yield* Effect.sleep(paceCheckMillis);
      wantsCompany = received * 1000 < fullSpeedBytesPerSecond * (steadyMillisOf(clock) - began);
    }
  });

  /** Writes a body into a claim. Whatever came before a connection broke is kept. */
  const fill = Effect.fnUntraced(function* (
    claim: Claim,
    { read, recycle }: DownloadBody,
    askForStreams: () => void,
  ) {
    const began = steadyMillisOf(clock);
    let pieces: Buffer[] = [];

    function judgePace(): void {
      const elapsed = steadyMillisOf(clock) - began;
      if (elapsed <= leadMillis) return;
      const millisLeft = (elapsed * (claim.end - claim.received)) / (claim.received - claim.start);
      const wasSlow = claim.isSlow;
      claim.isSlow = millisLeft > 3 * leadMillis;
      if (claim.isSlow && !wasSlow) askForStreams();
      if (millisLeft < leadMillis && part.coverage().bytesWritten() + claim.end - claim.written === size)
        attempt.leaveLine();
    }

    const flush = Effect.suspend(() => {
      const [batch, bytes] = [pieces, claim.received - claim.written];
      pieces = [];
      return batch.length === 0 ? Effect.void : Effect.map(part.write(claim, batch), () => onWritten(bytes));
    });

    const copy = Effect.gen(function* () {
      for (let rest = yield* read; rest !== null; rest = rest.length > 0 ? rest : yield* read) {
        const length = Math.min(rest.length, attempt.throttle.grain());
        yield* attempt.throttle.take(length);
        // What runs past the end would overwrite the next range, or fill the disk.
        const piece = rest.subarray(0, Math.min(length, claim.end - claim.received));
        if (piece.length > 0) pieces.push(piece);
        claim.received += piece.length;
        received += piece.length;
        attempt.moved(piece.length);
        if (piece.length < length) return;
        rest = rest.subarray(length);
        judgePace();
        if (claim.received - claim.written < writeBytes(claim) || rest.length > 0) continue;
        yield* flush;
        recycle();
      }
    });
    yield* Effect.onError(copy, () => Effect.ignore(flush));
    yield* flush;
    recycle();
  });

  function fetchClaim(first: Claim, askForStreams: () => void): Share<JobError> {
    let claim = first;
    const { start, end } = claim;
    // A large file is asked for by range from its first byte, to learn whether the server takes ranges.
    const range = end < size ? { start, end } : start > 0 || size >= splittableBytes ? { start } : null;

    const receive = Effect.fnUntraced(function* (body: DownloadBody) {
      if (server === "unasked") {
        if (body.isWholeFile && part.coverage().bytesWritten() > 0) {
          yield* part.empty;
          claim = part.coverage().claim() ?? claim;
        }
        yield* attempt.sendingFrom(part.coverage().bytesWritten());
        server = body.isWholeFile ? "ignores-ranges" : "takes-ranges";
        if (!body.isWholeFile && size >= splittableBytes)
          yield* Effect.forkIn(Effect.map(awaitSlowPace, askForStreams), scope);
      } else if (body.isWholeFile) return yield* malformedDownload();
      yield* fill(claim, body, askForStreams);
      // A range that ends early is good as far as it goes. A short whole reply may be some other page.
      if (!body.isWholeFile && claim.written < claim.end) return yield* malformedDownload();
    });

    streams += 1;
    const leaveToOthers = Effect.sync(() => {
      hasFailedInVain ||= claim.written === claim.start;
    });
    return {
      work: Effect.catchIf(
        download.fetch(range, receive),
        (error) => streams > 1 && isOneStreamsTrouble(error),
        () => leaveToOthers,
      ),
      onEnd: () => {
        streams -= 1;
        part.coverage().release(claim);
      },
    };
  }

  function next(running: number, askForStreams: () => void): Share<JobError> | null {
    const mayBorrow =
      wantsCompany && running < mostStreams && !hasFailedInVain && !attempt.throttle.isReached();
    const claim = (running === 0 ? server !== "ignores-ranges" : mayBorrow) ? part.coverage().claim() : null;
    return claim && fetchClaim(claim, askForStreams);
  }

  yield* Effect.tapError(inStreams(attempt, { next, isRecallable: true }), () =>
    Effect.ignore(attempt.confirmed(part.coverage().bytesWritten())),
  );
});
