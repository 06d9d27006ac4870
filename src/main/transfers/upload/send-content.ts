import { Data, Effect } from "effect";
import type { SourceFile } from "../../disk/source-file.ts";
import type { UploadCheckpoint } from "../../ledger/job-record.ts";
import { hasStatus } from "../../putio/errors.ts";
import { isUploadGone, type NewUpload, Tus, type UploadPosition } from "../../putio/tus.ts";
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

export interface Sending extends Pick<EndedUpload, "readsBack" | "aroundTrash"> {
  readonly attempt: Attempt;
  readonly source: SourceFile;
}

/** What put.io will say of a whole copy of this file. */
export const contentOf = ({ size, crc32, modifiedAt }: SourceFile): Effect.Effect<Content, JobError> =>
  Effect.map(crc32, (crc32) => ({ size, crc32, updatedAt: Math.floor(modifiedAt.getTime() / 1000) }));

/** What put.io is told of the file that it is to make. */
export const fileFor = (
  { name, temporaryName, parentId }: UploadCheckpoint,
  { size, modifiedAt }: SourceFile,
): NewUpload => ({ name: temporaryName ?? name, parentId, size, modifiedAt });

export type UploadNeeds = Tus | Remote | Quota;

/** Null if the file must be sent afresh: it has not arrived, or no longer holds what was sent of it. */
type Sent = Effect.Effect<Verified | null, JobError, UploadNeeds>;

export const verify = (
  upload: Sending,
  checkpoint: UploadCheckpoint,
  answer: UploadPosition | null = null,
): Sent =>
  Effect.flatMap(contentOf(upload.source), (content) =>
    Remote.use((remote) => remote.verifyUpload({ ...upload, checkpoint, content, answer })),
  );

/** Sends a file as one stream, from where the server has got to, and verifies it. */
export const sendRest: (
  upload: Sending,
  checkpoint: UploadCheckpoint,
  from: { url: string; offset: number },
) => Sent = Effect.fnUntraced(function* (upload, checkpoint, from) {
  const { attempt, source } = upload;
  const { version, content } = checkpoint;
  const [tus, quota] = [yield* Tus, yield* Quota];
  const reader = source.reader({ start: 0, end: source.size });
  const sent = checkpoint.sent?.[0] ?? (content ? { bytes: content.size, crc32: content.crc32 } : null);
  if (!(yield* reader.skipTo(from.offset, { version, sent }))) return null;

  const isSmall = source.size <= smallFileBytes;
  if (isSmall) attempt.awaitsAnswer();
  const live = liveCheckpointOf(attempt, checkpoint);
  const beforePiece = Effect.fnUntraced(function* () {
    if (isSmall && content) return;
    const soFar = reader.soFar();
    yield* soFar.bytes < source.size
      ? live.announce(0, soFar)
      : live.save({ sent: [soFar], content: yield* contentOf(source) });
  });
  const answer = yield* sendBytes(attempt, reader, {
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

export class PartsRefused extends Data.TaggedError("PartsRefused") {}

/** A refusal of the file's name would meet a whole upload too. */
const isRefusalOfParts = (error: JobError) =>
  hasStatus(400, 403, 405, 412, 413, 415, 422, 501)(error) && !error.errorType?.includes("NAME");

/** Sends a file as several streams, has the server join them, and verifies it. */
export const sendInParts: (
  upload: Sending,
  checkpoint: UploadCheckpoint,
) => Effect.Effect<Verified | null, JobError | PartsRefused, UploadNeeds> = Effect.fnUntraced(
  function* (upload, checkpoint) {
    const { attempt, source } = upload;
    const quota = yield* Quota;
    const explain = (error: JobError) =>
      Effect.catchIf(quota.explain(error, source.size), isRefusalOfParts, () => new PartsRefused());
    const live = liveCheckpointOf(attempt, checkpoint);
    const urls = yield* Effect.catch(sendParts(attempt, source, live), explain);
    if (!urls) return null;
    yield* live.save({ parts: urls, isJoining: true, content: yield* contentOf(source) });
    const { url, answer } = yield* Effect.catch(
      (yield* Remote).joinParts(fileFor(checkpoint, source), urls),
      explain,
    );
    yield* live.save({ url });
    return yield* verify(upload, live.checkpoint(), answer);
  },
);
