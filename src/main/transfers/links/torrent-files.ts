import { hash } from "node:crypto";
import type { Scope } from "effect";
import { Effect, Result } from "effect";
import { torrentInfoIn } from "../../../shared/bencode.ts";
import { formatBytes } from "../../../shared/format.ts";
import { isLink } from "../../../shared/link.ts";
import type { Jobs } from "../../ledger/jobs.ts";
import { decodeText, listedLines } from "../../system/text-file.ts";
import type { JobError, PermanentError } from "../errors.ts";
import { permanentError } from "../errors.ts";
import type { Attempt } from "../queue/attempt.ts";
import type { Tuning } from "../queue/tuning.ts";
import { openToSend } from "../upload/growing-file.ts";

const maxBytes = 16 * 1024 * 1024;

const unusable = (message: string, advice: string) => permanentError("bad-torrent", message, advice);

export const isMagnetFile = (path: string): boolean => /\.magnet$/i.test(path);

/** The links in a .magnet file. */
export const linksOf = Effect.fnUntraced(function* (
  content: Buffer,
): Effect.fn.Return<string[], PermanentError> {
  const text = decodeText(content);
  if (Result.isFailure(text)) return yield* unusable("The file is not text.", text.failure.reason);
  const lines = text.success.split("\n").map((line) => listedLines(line)[0]?.trim() ?? "");
  const bad = lines.findIndex((line) => line !== "" && !isLink(line));
  const advice = "Put one magnet link or web address on each line, then retry.";
  if (bad !== -1) return yield* unusable(`Line ${bad + 1} is not a link.`, advice);
  const links = [...new Set(lines.filter(Boolean))];
  return links.length > 0 ? links : yield* unusable("The file holds no link.", advice);
});

/** Fails unless the whole file parses: a browser's error page, or half a download, must start nothing. */
export function torrentHashOf(content: Uint8Array): Effect.Effect<string, PermanentError> {
  const info = torrentInfoIn(content);
  return info
    ? Effect.succeed(hash("sha1", info))
    : unusable("This is not a torrent file, or only part of one.", "Download it again, then retry.");
}

/** A .torrent or .magnet file, once it has stopped changing. */
export const readTorrentFile = Effect.fnUntraced(function* (
  attempt: Attempt,
  path: string,
): Effect.fn.Return<{ content: Buffer; version: string }, JobError, Jobs | Tuning | Scope.Scope> {
  // The row's size is that of what the torrent brings, not of this file.
  const unmeasured = { ...attempt, measured: () => Effect.void };
  const { size, version, read } = yield* openToSend(unmeasured, path, { followLink: true, mayGrow: false });
  if (size > maxBytes)
    return yield* unusable(
      `It is over the limit of ${formatBytes(maxBytes)} for starting a transfer.`,
      "Send its magnet link instead.",
    );
  const pieces: Buffer[] = [];
  yield* read(0, size, (piece) => Effect.sync(() => void pieces.push(Buffer.from(piece))));
  return { content: Buffer.concat(pieces), version };
}, Effect.scoped);
