import { Effect } from "effect";
import type { SourceFile } from "../../disk/source-file.ts";
import type { UploadCheckpoint } from "../../ledger/job-record.ts";
import { Jobs } from "../../ledger/jobs.ts";
import { isUploadGone, Tus, type UploadPosition } from "../../putio/tus.ts";
import type { Content } from "../../remote/find-upload.ts";
import { Remote } from "../../remote/remote.ts";
import type { EndedUpload, Verified } from "../../remote/verify-upload.ts";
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

export interface Upload extends Pick<EndedUpload, "readsBack" | "aroundTrash"> {
  readonly attempt: Attempt;
  readonly source: SourceFile;
}

/** What put.io will say of a whole copy of this file. */
export const contentOf = ({ size, crc32, modifiedAt }: SourceFile): Effect.Effect<Content, JobError> =>
  Effect.map(crc32, (crc32) => ({ size, crc32, updatedAt: Math.floor(modifiedAt.getTime() / 1000) }));

/** Null if the file must be sent afresh: it has not arrived, or no longer holds what was sent of it. */
type Result = Effect.Effect<Verified | null, JobError>;

/** The two ways in which the bytes of a placed upload go, each as far as its verification. */
interface SendContent {
  sendRest(upload: Upload, checkpoint: UploadCheckpoint, from: { url: string; offset: number }): Result;
  sendInParts(upload: Upload, checkpoint: UploadCheckpoint, streams: number): Result;
  verify(upload: Upload, checkpoint: UploadCheckpoint, answer?: UploadPosition | null): Result;
}

export const makeSendContent: Effect.Effect<SendContent, never, Tus | Jobs | Remote | Quota> = Effect.gen(
  function* () {
    const tus = yield* Tus;
    const jobs = yield* Jobs;
    const remote = yield* Remote;
    const quota = yield* Quota;

    const verify: SendContent["verify"] = (upload, checkpoint, answer = null) =>
      Effect.flatMap(contentOf(upload.source), (content) =>
        remote.verifyUpload({ ...upload, checkpoint, content, answer }),
      );

    const sendRest: SendContent["sendRest"] = Effect.fnUntraced(function* (upload, checkpoint, from) {
      const { attempt, source } = upload;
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
      return yield* verify(upload, ended, answer);
    });

    const sendInParts: SendContent["sendInParts"] = Effect.fnUntraced(
      function* (upload, checkpoint, streams) {
        const { attempt, source } = upload;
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
        const { url, answer } = yield* Effect.catch(remote.joinParts(whole, urls), explain);
        yield* live.save({ url });
        return yield* verify(upload, live.checkpoint(), answer);
      },
    );

    return { sendRest, sendInParts, verify };
  },
);
