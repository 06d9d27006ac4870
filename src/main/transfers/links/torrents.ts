import { basename } from "node:path";
import { Effect, Result } from "effect";
import { formatBytes } from "../../../shared/format.ts";
import type { FileId } from "../../../shared/ids.ts";
import { isLink } from "../../../shared/link.ts";
import { problem } from "../../../shared/problem.ts";
import type { Jobs } from "../../ledger/jobs.ts";
import type { Client } from "../../putio/client.ts";
import type { Endpoints } from "../../putio/endpoints.ts";
import { Links } from "../../putio/links.ts";
import { makeUploadTorrent } from "../../putio/torrent-upload.ts";
import { decodeText, listedLines } from "../../system/text-file.ts";
import { type JobError, notes, TorrentError } from "../errors.ts";
import { type Attempt, type Finish, finishOf } from "../queue/attempt.ts";
import type { Tuning } from "../queue/tuning.ts";
import { openToSend } from "../upload/growing-file.ts";

export type LinkNeeds = Client | Endpoints | Links | Jobs | Tuning;

const maxBytes = 16 * 1024 * 1024;

const unusable = (message: string, advice: string) =>
  new TorrentError({ problem: problem("bad-torrent", message, advice) });

const unconfirmed = new TorrentError({
  problem: problem(
    "unverified",
    "put.io's answer was lost, so the transfer may have started.",
    "Look at Transfers on put.io, and retry if it is not there.",
  ),
});

/** A gateway's error says nothing of what happened behind it. */
const startedNothing = (error: JobError): boolean =>
  error._tag === "ApiError"
    ? error.status < 500 || error.status === 503 || error.status === 507
    : error._tag === "RateLimited" || error._tag === "SignInNeeded";

function linksOf(content: Buffer): Result.Result<string[], TorrentError> {
  const text = decodeText(content);
  if (Result.isFailure(text)) return Result.fail(unusable("The file is not text.", text.failure.reason));
  const lines = text.success.split("\n").map((line) => listedLines(line)[0]?.trim() ?? "");
  const bad = lines.findIndex((line) => line !== "" && !isLink(line));
  const advice = "Put one magnet link or web address on each line, then retry.";
  if (bad !== -1) return Result.fail(unusable(`Line ${bad + 1} is not a link.`, advice));
  const links = [...new Set(lines.filter(Boolean))];
  return links.length > 0 ? Result.succeed(links) : Result.fail(unusable("The file holds no link.", advice));
}

const readSettled = Effect.fnUntraced(function* (attempt: Attempt, path: string) {
  const { size, version, read } = yield* openToSend(attempt, path, { followLink: true, mayGrow: false });
  if (size > maxBytes) {
    return yield* unusable(
      `It is over the limit of ${formatBytes(maxBytes)} for starting a transfer.`,
      "Send its magnet link instead.",
    );
  }
  const pieces: Buffer[] = [];
  yield* read(0, size, (piece) => Effect.sync(() => void pieces.push(Buffer.from(piece))));
  return { version, name: basename(path), content: Buffer.concat(pieces) };
}, Effect.scoped);

// put.io refuses a link that it has, but is not known to refuse a torrent. So doubt goes to the person.
const sendTorrent = Effect.fnUntraced(function* (
  { job: { checkpoint }, save }: Attempt,
  { version, name, content }: { version: string; name: string; content: Buffer },
  folder: FileId,
) {
  if (!/^d\d+:/.test(content.toString("latin1", 0, 16)))
    return yield* unusable("This is not a torrent file.", "Download it again, then retry.");
  if (checkpoint?.version === version && checkpoint.url === null)
    return yield* Effect.andThen(save(null), unconfirmed);
  const markSent = save({
    kind: "upload",
    version,
    parentId: folder,
    name,
    temporaryName: null,
    replaces: [],
    insistsOnName: false,
    url: null,
    arrived: null,
    misses: 0,
  });
  const upload = yield* makeUploadTorrent;
  return yield* Effect.tapError(upload({ name, content, folder }, markSent), (error) =>
    startedNothing(error) ? save(null) : Effect.void,
  );
});

const finishAfter = (attempt: Attempt, answers: ReadonlyArray<string>): Finish =>
  answers.includes("added")
    ? finishOf(attempt, "transferred")
    : finishOf(attempt, "skipped", notes.alreadyAdded);

export const addLinks = (
  attempt: Attempt,
  links: ReadonlyArray<string>,
  folder: FileId,
): Effect.Effect<Finish, JobError, Links> =>
  Links.use(({ add }) => Effect.forEach(links, (link) => add(link, folder))).pipe(
    Effect.map((answers) => finishAfter(attempt, answers)),
  );

/** Turns a .torrent or .magnet file into put.io transfers, and never starts one twice unasked. */
export const startTorrent = Effect.fnUntraced(function* (
  attempt: Attempt,
  path: string,
  folder: FileId,
): Effect.fn.Return<Finish, JobError, LinkNeeds> {
  const file = yield* readSettled(attempt, path);
  if (/\.magnet$/i.test(path))
    return yield* addLinks(attempt, yield* Effect.fromResult(linksOf(file.content)), folder);
  return finishAfter(attempt, [yield* sendTorrent(attempt, file, folder)]);
});
