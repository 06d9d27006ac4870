import { Effect } from "effect";
import type { SourceFile } from "../../disk/source-file.ts";
import type { UploadCheckpoint } from "../../ledger/job-record.ts";
import { Jobs } from "../../ledger/jobs.ts";
import { isUploadGone, Tus } from "../../putio/tus.ts";
import { type Arrival, Arrivals, contentOf } from "../../remote/verify-upload.ts";
import type { JobError } from "../errors.ts";
import type { Attempt } from "../queue/attempt.ts";
import { liveCheckpointOf } from "./live-checkpoint.ts";
import { Quota } from "./quota.ts";
import { sendBytes } from "./send-bytes.ts";
import { sendParts } from "./send-parts.ts";

/**
 * So small a file takes about one round trip to send. Reading it twice costs less than a commit of its own for
 * the checksum.
 */
export const smallFileBytes = 512 * 1024;

interface Upload {
  readonly attempt: Attempt;
  readonly source: SourceFile;
  readonly readsBack: boolean;
}

/** Null if the file must be sent afresh: it has not arrived, or no longer holds what was sent of it. */
type Result = Effect.Effect<Arrival | null, JobError>;

/** The two ways in which the bytes of a placed upload go, each as far as its verified arrival. */
interface SendContent {
  sendRest(upload: Upload, checkpoint: UploadCheckpoint, from: { url: string; offset: number }): Result;
  sendInParts(upload: Upload, checkpoint: UploadCheckpoint, streams: number): Result;
}

export const makeSendContent: Effect.Effect<SendContent, never, Tus | Jobs | Arrivals | Quota> = Effect.gen(
  function* () {
    const tus = yield* Tus;
    const jobs = yield* Jobs;
    const arrivals = yield* Arrivals;
    const quota = yield* Quota;

    const sendRest: SendContent["sendRest"] = Effect.fnUntraced(function* (upload, checkpoint, from) {
      const { attempt, source, readsBack } = upload;
      const { version, content } = checkpoint;
      const reader = source.reader({ start: 0, end: source.size });
      const sent = checkpoint.sent?.[0] ?? (content ? { bytes: content.size, crc32: content.crc32 } : null);
      if (!(yield* reader.skipTo(from.offset, { version, sent }))) return null;

      const isSmall = source.size <= smallFileBytes;
      if (isSmall) attempt.awaitsAnswer();
      const live = liveCheckpointOf(jobs, attempt, checkpoint);
      const beforePiece = Effect.fnUntraced(function* () {
        if (isSmall && content) return;
        const soFar = reader.soFar();
        yield* soFar.bytes < source.size
          ? live.announce(0, soFar)
          : live.save({ sent: [soFar], content: yield* contentOf(source) });
      });
      const answer = yield* sendBytes(tus, attempt, reader, {
        ...from,
        beforeChunk: attempt.sendingFrom,
        beforePiece,
      }).pipe(
        Effect.catch((error) => quota.explain(error, source.size)),
        Effect.catchIf(isUploadGone, (error) =>
          // A 403 may be a plain refusal. It means expiry only if the upload is unknown from then on.
          Effect.flatMap(tus.position(from.url), (position) => (position ? error : Effect.succeed(null))),
        ),
      );
      const ended = { ...live.checkpoint(), content: yield* contentOf(source) };
      return yield* arrivals.settle(attempt, source, ended, answer, { readsBack });
    });

    const sendInParts: SendContent["sendInParts"] = Effect.fnUntraced(
      function* (upload, checkpoint, streams) {
        const { attempt, source, readsBack } = upload;
        const explain = (error: JobError) => quota.explain(error, source.size);
        const live = liveCheckpointOf(jobs, attempt, checkpoint);
        const urls = yield* Effect.catch(sendParts(tus, attempt, source, { live, streams }), explain);
        if (!urls) return null;
        yield* live.save({ parts: urls, isJoining: true, content: yield* contentOf(source) });
        const { parentId, name, temporaryName } = checkpoint;
        const whole = {
          name: temporaryName ?? name,
          parentId,
          size: source.size,
          modifiedAt: source.modifiedAt,
        };
        const { url, answer } = yield* Effect.catch(tus.join(whole, urls), explain);
        yield* live.save({ url });
        return yield* arrivals.settle(attempt, source, live.checkpoint(), answer, { readsBack });
      },
    );

    return { sendRest, sendInParts };
  },
);
