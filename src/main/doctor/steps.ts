import { randomBytes } from "node:crypto";
import { crc32 } from "node:zlib";
import { Effect, Schema } from "effect";
import type { FileId } from "../../shared/ids.ts";
import { type Refusal, refusal } from "../../shared/problem.ts";
import type { RemoteServices } from "../engine/services.ts";
import { Downloads } from "../putio/downloads.ts";
import { Endpoints } from "../putio/endpoints.ts";
import { BadReply, type PutioError } from "../putio/errors.ts";
import { formatCrc32 } from "../putio/remote-file.ts";
import { Session } from "../putio/session.ts";
import { Transport } from "../putio/transport.ts";
import { Tus } from "../putio/tus.ts";
import { longAgo, patiently, type Scratch } from "./scratch.ts";
import type { See } from "./unknowns.ts";

/** Works in `folder`, a new one inside the scratch folder. */
export type Trial = (
  scratch: Scratch,
  folder: FileId,
  see: See,
) => Effect.Effect<void, PutioError | Refusal, RemoteServices>;

const text = "Putaway's doctor wrote this.";

const confirm = (holds: boolean, otherwise: string): Effect.Effect<void, Refusal> =>
  holds
    ? Effect.void
    : refusal("assumption", otherwise, "Putaway relies on this. Report the doctor's output before you sync.");

const fetchFrom = Effect.fnUntraced(function* (id: FileId, from: number) {
  const pieces: Buffer[] = [];
  let start = 0;
  yield* (yield* Downloads).open(id).fetch(from > 0 ? { start: from } : null, ({ isWholeFile, read }) =>
    Effect.gen(function* () {
      start = isWholeFile ? 0 : from;
      for (let piece = yield* read; piece !== null; piece = yield* read) pieces.push(piece);
    }),
  );
  return { start, bytes: Buffer.concat(pieces) };
});

const upload: Trial = Effect.fnUntraced(function* ({ begin, append, files }, folder, see) {
  const url = yield* begin(folder, "a.txt", text.length);
  const finished = yield* append(url, 0, Buffer.from(text));
  const { fileId } = finished;
  if (!fileId) return yield* confirm(false, "put.io gave no id for a finished upload.");
  see("listingLagMs", (yield* files.list(folder)).files.length > 0 ? 0 : "above 0");
  let file = yield* files.get(fileId);
  const wasPrompt = finished.crc32 !== null && Boolean(file?.crc32);
  for (let looks = 0; !file?.crc32 && looks < 4; looks++) file = yield* Effect.delay(files.get(fileId), 500);
  const checksum = file?.crc32 ?? finished.crc32;
  see("crc32", wasPrompt ? "present" : checksum ? "null-briefly" : "null");
  yield* confirm(file?.size === text.length, "put.io reports another size than was sent.");
  yield* confirm(
    checksum === formatCrc32(crc32(text)),
    "put.io's CRC32 is missing, or is not that of what was sent.",
  );
});

const resume: Trial = Effect.fnUntraced(function* ({ begin, append }, folder, see) {
  const tus = yield* Tus;
  const content = randomBytes(128 * 1024);
  const url = yield* begin(folder, "a.bin", content.length);
  // Half is sent and given time to arrive. Then the connection is dropped.
  yield* Effect.ignore(
    tus.append(url, { offset: 0, length: content.length }, (write) =>
      Effect.andThen(write(content.subarray(0, content.length / 2)), Effect.delay(Effect.fail("cut"), 700)),
    ),
  );
  const { fileId } = yield* patiently(
    Effect.gen(function* () {
      const position = yield* tus.position(url);
      if (!position) return yield* new BadReply({ operation: "upload-position", reason: "malformed" });
      see("brokenPatch", position.offset > 0 ? "keeps-bytes" : "keeps-none");
      return yield* append(url, position.offset, content.subarray(position.offset));
    }),
  );
  const isWhole = fileId !== null && (yield* patiently(fetchFrom(fileId, 0))).bytes.equals(content);
  yield* confirm(isWhole, "A resumed upload did not arrive as it was sent.");
});

const rename: Trial = Effect.fnUntraced(function* ({ put, files }, folder, see) {
  const { id } = yield* put(folder, "a.txt", text);
  const ourTime = longAgo.getTime() / 1000;
  const keptOurTime = (yield* files.get(id))?.updatedAt === ourTime;
  yield* files.rename(id, "b.txt");
  const file = yield* files.get(id);
  yield* confirm(file?.name === "b.txt", "A renamed file lost its id, or kept its name.");
  if (keptOurTime) see("renameUpdatedAt", file?.updatedAt === ourTime ? "kept" : "reset");
});

const move: Trial = Effect.fnUntraced(function* ({ put, files }, folder) {
  const { id } = yield* put(folder, "a.txt", text);
  const target = yield* files.createFolder(folder, "target");
  yield* files.move(id, target.id, "b.txt");
  const file = yield* files.get(id);
  yield* confirm(
    file?.parentId === target.id && file.name === "b.txt",
    "A moved file is not where it was sent.",
  );
});

const download: Trial = Effect.fnUntraced(function* ({ put, rest }, folder, see) {
  const { id } = yield* put(folder, "a.txt", text);
  const { start, bytes } = yield* patiently(fetchFrom(id, 5));
  see("range", start > 0 ? "honoured" : "ignored");
  yield* confirm(String(bytes) === text.slice(start), "A download differs from what was sent.");
  const link = yield* rest(Schema.Struct({ url: Schema.URLFromString }), {
    operation: "download",
    path: `/files/${id}/url`,
  });
  see("downloadHost", link.url.origin === (yield* Endpoints).api ? "same" : "other");
  yield* (yield* Transport).exchange({ method: "GET", url: link.url }, ({ status }) =>
    Effect.sync(() => see("downloadRedirect", status >= 300 && status < 400)),
  );
});

const trash: Trial = Effect.fnUntraced(function* (scratch, folder, see) {
  const { files } = scratch;
  // Empty, so that it cannot push anything out of a full trash.
  const child = yield* scratch.put(folder, "empty", "");
  yield* scratch.trash(folder);
  see("trashedChildrenLagMs", (yield* files.get(child.id)) ? "above 0" : 0);
  yield* confirm((yield* files.get(folder)) === null, "A deleted folder is still there.");
  const wasKept = yield* scratch.restore(folder);
  const isOn = (yield* Session).account()?.trashEnabled;
  if (isOn === false) see("skipTrashFalseWithTrashOff", wasKept ? "trashes" : "destroys");
  yield* confirm(wasKept || !isOn, "The trash is on, yet a deleted folder did not go there.");
});

/** What must work for Putaway to work. */
export const steps: Readonly<Record<string, Trial>> = { upload, resume, rename, move, download, trash };
