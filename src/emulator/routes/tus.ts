import { exceeds } from "../behaviour.ts";
import { ApiError, badRequest, forbidden, type ResponseHeaders, tooLarge } from "../errors.ts";
import type { Reply } from "../http/exchange.ts";
import { parseInteger } from "../http/params.ts";
import type { Call, OpenCall, Route } from "../http/route.ts";
import type { Upload } from "../state.ts";
import { type Content, ContentWriter, joinContents } from "../store/content.ts";
import { reportedCrc32 } from "./file-object.ts";
import { requireActive, writableFolder } from "./look-up.ts";
import { inUploadSlot, requireSpace, storeUpload, uploadName } from "./store-upload.ts";
import { startTorrent } from "./transfers.ts";
import { parseTarget } from "./tus-metadata.ts";

const version = "1.0.0";
const chunkType = "application/offset+octet-stream";
/** Starts an Upload-Concat header that lists the parts to join. */
const final = "final;";

const offsetOf = (upload: Upload): number => upload.finished?.content.size ?? upload.writer.size;

const lockedOut = (): ApiError => new ApiError(423, "Locked", "Another request is writing to this upload.");

const partsRefused = (): ApiError => badRequest("Partial uploads are not accepted.");

function findUpload({ state, account, behaviour }: Call, id: string): Upload {
  const upload = state.uploads.get(id);
  if (upload && state.hasExpired(upload.createdAt, behaviour.uploadLifetimeSeconds)) state.uploads.delete(id);
  else if (upload?.account === account) return upload;
  throw new ApiError(behaviour.expiredUploadStatus, null, "The upload is unknown or has expired.");
}

function fileHeaders({ behaviour }: Call, { finished }: Upload): ResponseHeaders {
  if (!finished?.file) return {};
  const crc32 = reportedCrc32(finished.file, behaviour);
  return { "putio-file-id": finished.file.id, ...(crc32 !== null && { "putio-file-crc32": crc32 }) };
}

/** A refused upload is dropped, so that its full offset cannot pass for success. */
function finish(call: Call, id: string, upload: Upload, content: Content): void {
  const { target } = upload;
  try {
    if (target?.startsTransfer) startTorrent(call, target.name, content, target.parentId);
    const file = target && !target.startsTransfer ? storeUpload(call, target, content) : undefined;
    upload.finished = { content, file };
  } catch (error) {
    call.state.uploads.delete(id);
    throw error;
  }
}

async function receive(call: Call, id: string, upload: Upload): Promise<void> {
  const { behaviour, exchange } = call;
  const { writer } = upload;
  const start = writer.size;
  const rollBack = writer.checkpoint();
  const requireFit = (bytes: number) => {
    if (start + bytes > upload.length || exceeds(bytes, behaviour.maxChunkBytes)) throw tooLarge("chunk");
  };
  requireFit(Number(exchange.header("content-length") ?? 0));
  upload.locked = true;
  try {
    for await (const chunk of exchange.uploadBody()) {
      requireFit(writer.size - start + chunk.length);
      if (behaviour.fullDiskAt === "mid-upload") requireSpace(call, writer.size + chunk.length);
      writer.write(exchange.corrupted(chunk));
    }
  } catch (error) {
    if (behaviour.brokenPatch === "keeps-none") rollBack();
    // Once every byte is in, the file exists, however the request ends.
    if (error instanceof ApiError && writer.size === upload.length) rollBack();
    if (error instanceof ApiError || writer.size < upload.length) throw error;
  } finally {
    upload.locked = false;
  }
  // It may have expired meanwhile.
  findUpload(call, id);
  if (writer.size === upload.length) finish(call, id, upload, writer.finish());
}

function joinParts(call: Call, urls: string): Content {
  const parts = urls.split(" ").map((url) => {
    const { target, finished } = findUpload(call, url.slice(url.lastIndexOf("/") + 1));
    if (target || !finished) throw badRequest("Only finished partial uploads can be concatenated.");
    return finished.content;
  });
  return joinContents(parts, call.state.keepContentUpTo);
}

async function create(call: Call): Promise<Reply> {
  const { state, account, behaviour, exchange } = call;
  requireActive(call);
  // A server without the extension does not know the header, and ignores it.
  const concat = behaviour.tusConcatenation ? exchange.header("upload-concat") : undefined;
  const step = concat === "partial" ? "creation" : concat && "joining";
  if (step === behaviour.tusPartsRefusedAt) throw partsRefused();
  const joined = concat?.startsWith(final) ? joinParts(call, concat.slice(final.length).trim()) : undefined;
  const length = joined?.size ?? parseInteger(exchange.header("upload-length"), "Upload-Length", 0);
  if (exceeds(length, behaviour.maxFileBytes)) throw tooLarge("file");
  const target = concat === "partial" ? undefined : parseTarget(exchange.header("upload-metadata"));
  if (target) {
    const parent = writableFolder(call, target.parentId);
    if (behaviour.nameErrorsAt === "post") uploadName(call, parent, target);
  }
  if (behaviour.fullDiskAt === "post") requireSpace(call, length);

  const id = crypto.randomUUID();
  const writer = new ContentWriter(state.keepContentUpTo, length);
  const upload = {
    account,
    length,
    target,
    writer,
    createdAt: state.now(),
    locked: false,
    patched: false,
    finished: undefined,
  };
  state.uploads.set(id, upload);
  const origin = behaviour.tusLocation === "relative" ? "" : exchange.origin(behaviour.tusLocationHost);
  const headers = { Location: `${origin}/files/${id}` };
  const bringsBytes = behaviour.tusCreationWithUpload && exchange.header("content-type") === chunkType;
  if (!joined && !bringsBytes) {
    if (length === 0 && behaviour.emptyFileAfterPost) finish(call, id, upload, writer.finish());
    return { status: 201, headers };
  }
  if (joined) finish(call, id, upload, joined);
  else await inUploadSlot(call, () => receive(call, id, upload));
  return {
    status: 201,
    headers: { ...headers, "Upload-Offset": offsetOf(upload), ...fileHeaders(call, upload) },
  };
}

async function patch(call: Call): Promise<Reply> {
  const { behaviour, exchange, segment: id } = call;
  if (exchange.header("content-type") !== chunkType) {
    throw new ApiError(415, "UnsupportedMediaType", `Content-Type must be ${chunkType}.`);
  }
  const offset = parseInteger(exchange.header("upload-offset"), "Upload-Offset", 0);
  const upload = findUpload(call, id);
  if (!upload.target && behaviour.tusPartsRefusedAt === "patch") throw partsRefused();
  if (upload.locked) throw lockedOut();
  if (offset !== offsetOf(upload)) throw new ApiError(409, "Conflict", "Upload-Offset is not the server's.");
  // The one empty PATCH of an empty file is no repeat, even if the POST has made the file.
  const isRepeat = upload.patched;
  if (!upload.finished) await inUploadSlot(call, () => receive(call, id, upload));
  else if (Number(exchange.header("content-length")) > 0) throw tooLarge("chunk");
  else if (isRepeat && behaviour.patchAfterFinish === "error") throw forbidden("The upload is finished.");
  else if (isRepeat && behaviour.patchAfterFinish === "second-file")
    finish(call, id, upload, upload.finished.content);
  upload.patched = true;
  return { status: 204, headers: { "Upload-Offset": offsetOf(upload), ...fileHeaders(call, upload) } };
}

function head(call: Call): Reply {
  const { headAfterFinish } = call.behaviour;
  const upload = findUpload(call, call.segment);
  if (upload.finished && upload.target && typeof headAfterFinish === "number")
    return { status: headAfterFinish };
  const headers = {
    "Upload-Offset": offsetOf(upload),
    "Upload-Length": upload.length,
    "Cache-Control": "no-store",
    ...(headAfterFinish === "offset-and-id" && fileHeaders(call, upload)),
  };
  return { status: 200, headers };
}

function terminate(call: Call): Reply {
  if (findUpload(call, call.segment).locked) throw lockedOut();
  call.state.uploads.delete(call.segment);
  return { status: 204 };
}

function options({ behaviour }: OpenCall): Reply {
  if (!behaviour.tusOptions) return { status: 405 };
  const extensions = ["creation", "termination"];
  if (behaviour.tusCreationWithUpload) extensions.push("creation-with-upload");
  if (behaviour.tusConcatenation) extensions.push("concatenation");
  const headers = {
    "Tus-Resumable": version,
    "Tus-Version": version,
    "Tus-Extension": extensions.join(","),
    ...(behaviour.maxFileBytes > 0 && { "Tus-Max-Size": behaviour.maxFileBytes }),
  };
  return { status: 204, headers };
}

function versioned(handle: (call: Call) => Reply | Promise<Reply>): typeof handle {
  return (call) => {
    call.exchange.setHeaders({ "Tus-Resumable": version });
    if (call.exchange.header("tus-resumable") === version) return handle(call);
    return { status: 412, headers: { "Tus-Version": version } };
  };
}

export const tusRoutes: Route[] = [
  { method: "OPTIONS", path: "/files/", open: true, handle: options },
  { method: "POST", path: "/files/", streams: true, handle: versioned(create) },
  { method: "PATCH", path: "/files/*", streams: true, handle: versioned(patch) },
  { method: "HEAD", path: "/files/*", handle: versioned(head) },
  { method: "DELETE", path: "/files/*", handle: versioned(terminate) },
];
