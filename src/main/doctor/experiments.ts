import { Effect, Latch, Result, Schema } from "effect";
import { FileId } from "../../shared/ids.ts";
import { ChangeSocket } from "../putio/change-socket.ts";
import { Client } from "../putio/client.ts";
import { Endpoints } from "../putio/endpoints.ts";
import { hasStatus, isNameTaken, type PutioError } from "../putio/errors.ts";
import { FileEnvelope, Moved } from "../putio/schemas.ts";
import { Tus } from "../putio/tus.ts";
import type { Trial } from "./steps.ts";

const nothing = Buffer.alloc(0);

/** Null if put.io turns it down. Any other failure is no answer to the question. */
const unlessRefused = <A>(call: Effect.Effect<A, PutioError>) =>
  Effect.catchIf(call, hasStatus(400, 403, 404, 405, 409, 410, 422), () => Effect.succeed(null));

const takenName: Trial = Effect.fnUntraced(function* ({ put, files }, folder, see) {
  const first = yield* put(folder, "a.txt", "1");
  const second = yield* Effect.catchIf(put(folder, "a.txt", "2"), isNameTaken, () => Effect.succeed(null));
  if (!second) return see("takenName", "refuse");
  if (second.id === first.id || !(yield* files.get(first.id))) return see("takenName", "replace");
  const name = (yield* files.get(second.id))?.name ?? "";
  if (/^a ?\(\d+\)\.txt$/.test(name)) return see("takenName", "rename");
  if (name !== "a.txt")
    return see("takenName", /^a \w{8}\.txt$/.test(name) ? "rename-random" : "rename-opaque");
  see("takenName", "duplicate");
  const found = yield* files.child(folder, "a.txt");
  if (found) see("childDuplicate", found.id === second.id ? "newest" : "oldest");
});

const afterFinish: Trial = Effect.fnUntraced(function* ({ put, append }, folder, see) {
  const { id, url } = yield* put(folder, "a.txt", "1");
  const head = (yield* Client).send({
    operation: "upload-position",
    method: "HEAD",
    url: new URL(url),
    headers: { "Tus-Resumable": "1.0.0" },
  });
  see(
    "headAfterFinish",
    yield* head.pipe(
      Effect.map(({ headers }) => (headers["putio-file-id"] ? "offset-and-id" : "offset")),
      Effect.catchIf(hasStatus(403, 404, 410), ({ status }) => Effect.succeed(status)),
    ),
  );
  const again = yield* unlessRefused(append(url, 1, nothing));
  if (!again) see("patchAfterFinish", "error");
  else see("patchAfterFinish", again.fileId === null ? "no id" : again.fileId === id ? "id" : "second-file");
});

const emptyFile: Trial = Effect.fnUntraced(function* ({ begin, append, files, rest }, folder, see) {
  const url = yield* begin(folder, "empty", 0);
  see("emptyFileAfterPost", (yield* files.child(folder, "empty")) !== null);
  const { fileId } = yield* append(url, 0, nothing);
  if (!fileId) return;
  const { file } = yield* rest(FileEnvelope, { operation: "get", path: `/files/${fileId}` });
  see("emptyFileCrc32", file.crc32 ? "zeros" : "null");
});

const tusExtras: Trial = Effect.fnUntraced(function* (_, folder, see) {
  const client = yield* Client;
  const url = new URL("/files/", (yield* Endpoints).upload);
  const options = yield* unlessRefused(client.send({ operation: "upload-options", method: "OPTIONS", url }));
  see("tusOptions", options?.headers["tus-version"] !== undefined);
  see("maxFileBytes", Number(options?.headers["tus-max-size"]) || "not announced");
  // By hand, because the client resolves a Location and refuses a foreign one.
  const { headers } = yield* client.send({
    operation: "upload-create",
    method: "POST",
    url,
    headers: {
      "Tus-Resumable": "1.0.0",
      "Upload-Length": "1",
      "Upload-Metadata": `name ${btoa("a")},parent_id ${btoa(String(folder))}`,
    },
  });
  if (!headers.location || !URL.canParse(headers.location, url)) return;
  const location = new URL(headers.location, url);
  see("tusLocation", URL.canParse(headers.location) ? "absolute" : "relative");
  see("tusLocationHost", location.origin === url.origin ? "same" : "other");
  yield* (yield* Tus).discard(location.href);
});

const badNames: Trial = Effect.fnUntraced(function* ({ begin, append, put, files }, folder, see) {
  const url = yield* unlessRefused(begin(folder, "a/b", 1));
  const stored = url && (yield* unlessRefused(append(url, 0, Buffer.from("1"))));
  see("nameErrorsAt", !url ? "post" : stored ? "never" : "finish");
  see(
    "nameLimit",
    (yield* unlessRefused(files.createFolder(folder, "ж".repeat(200)))) ? "characters" : "bytes",
  );
  const long = yield* unlessRefused(put(folder, "a".repeat(300), "1"));
  const kept = long && (yield* files.get(long.id));
  see("longUploadName", !kept ? "refused" : kept.name.length < 300 ? "cut" : "stored");
  const litter = yield* unlessRefused(put(folder, ".DS_Store", "1"));
  see("litter", !litter ? "refused" : (yield* files.get(litter.id)) ? "stored" : "dropped");
});

const spelling: Trial = Effect.fnUntraced(function* ({ put, files }, folder, see) {
  const [composed, decomposed] = ["\u00e4", "e\u0301"];
  const name = (yield* files.get((yield* put(folder, ` ${composed} ${decomposed} %46 `, "1")).id))?.name;
  if (name === undefined) return;
  const changes = Object.entries({ nfc: decomposed, nfd: composed, "percent-decoded": "%46" })
    .filter(([, part]) => !name.includes(part))
    .map(([change]) => change);
  if (name === name.trim()) changes.push("trimmed");
  see("nameStorage", changes.join(", ") || "as-sent");

  yield* files.createFolder(folder, "Café");
  if (!(yield* files.child(folder, "Café"))) return;
  if (yield* files.child(folder, "cafe")) see("nameMatch", "ignore-case-and-accents");
  else see("nameMatch", (yield* files.child(folder, "café")) ? "ignore-case" : "exact");
});

const Page = Schema.Struct({
  files: Schema.Array(Schema.Struct({ id: FileId })),
  cursor: Schema.NullOr(Schema.String),
});

const paging: Trial = Effect.fnUntraced(function* ({ files, rest }, folder, see) {
  const made = yield* Effect.forEach("abcd", (name) =>
    Effect.map(files.createFolder(folder, name), ({ id }) => id),
  );
  const operation = "list";

  const read = Effect.fnUntraced(function* (deleteFirst: boolean) {
    let page = yield* rest(Page, {
      operation,
      path: "/files/list",
      query: { parent_id: folder, per_page: 2 },
    });
    const ids = page.files.map(({ id }) => id);
    const ours = ids.find((id) => made.includes(id));
    if (deleteFirst && ours) yield* files.destroy(ours);
    for (let pages = 1; page.cursor !== null && pages < 8; pages++) {
      page = yield* rest(Page, {
        operation,
        path: "/files/list/continue",
        form: { cursor: page.cursor, per_page: 2 },
      });
      ids.push(...page.files.map(({ id }) => id));
    }
    return { distinct: new Set(ids).size, all: ids.length, endsEmpty: page.files.length === 0 };
  });

  const still = yield* read(false);
  // A listing that lags shows nothing about paging.
  if (still.distinct < made.length) return;
  see("emptyLastPage", still.endsEmpty);
  if (still.all > still.distinct) return see("paging", "repeats");
  see("paging", (yield* read(true)).distinct < made.length ? "shifts" : "stable");
});

const fields: Trial = Effect.fnUntraced(function* ({ put, files, rest }, folder, see) {
  const inner = yield* files.createFolder(folder, "inner");
  const { id } = yield* put(inner.id, "a.txt", "1");
  const hasGrown = Effect.map(files.get(folder), (found) => found?.size === 1);
  see("folderSize", (yield* hasGrown) ? "at-once" : (yield* Effect.delay(hasGrown, 1000)) ? "late" : "never");
  const url = new URL(`/v2/files/${id}`, (yield* Endpoints).api);
  const { headers } = yield* (yield* Client).send({ operation: "get", method: "GET", url });
  see("rateLimitHeaders", headers["x-ratelimit-limit"] ? "always" : "not on successes");
  yield* files.destroy(id);
  yield* Effect.catchIf(
    rest(FileEnvelope, { operation: "get", path: `/files/${id}` }),
    hasStatus(404),
    ({ errorType }) => Effect.sync(() => see("notFoundType", errorType)),
  );
});

const moveClash: Trial = Effect.fnUntraced(function* ({ put, files, rest }, folder, see) {
  const target = yield* files.createFolder(folder, "target");
  yield* put(target.id, "b.txt", "1");
  const { id } = yield* put(folder, "a.txt", "2");
  const form = { file_id: id, parent_id: target.id, name: "b.txt" };
  const moved = yield* Effect.result(rest(Moved, { operation: "move", path: "/files/move", form }));
  if (Result.isFailure(moved) && !hasStatus(400)(moved.failure)) return yield* moved.failure;
  if (Result.isSuccess(moved) && !moved.success.errors?.length) return see("namedMoveClash", "allowed");
  see("namedMoveClash", Result.isSuccess(moved) ? "in-errors" : 400);
  see("namedMoveAtomic", (yield* files.get(id))?.parentId === folder);
});

const socket: Trial = Effect.fnUntraced(function* ({ files }, folder, see) {
  if ((yield* Endpoints).socket === null) return;
  const answered = Latch.makeUnsafe();
  const heard = new Set<FileId>();
  let isConnected = false;
  yield* Effect.forkScoped(
    (yield* ChangeSocket).listen({
      connected: () => {
        isConnected = true;
        answered.openUnsafe();
      },
      disconnected: () => answered.openUnsafe(),
      changed: (id) => id !== null && heard.add(id),
    }),
  );
  yield* answered.await;
  see("socketAccess", isConnected ? "accepted" : "refused");
  if (!isConnected) return;
  const { id } = yield* files.createFolder(folder, "echo");
  for (let waits = 0; waits < 20 && !heard.has(id); waits++) yield* Effect.sleep(100);
  see("socketEcho", heard.has(id));
}, Effect.scoped);

/** Each tells alternatives apart. Whichever it sees is no failure. */
export const experiments: Readonly<Record<string, Trial>> = {
  "taken name": takenName,
  "finished upload": afterFinish,
  "empty file": emptyFile,
  "tus extras": tusExtras,
  "bad names": badNames,
  spelling,
  paging,
  fields,
  "move clash": moveClash,
  socket,
};
