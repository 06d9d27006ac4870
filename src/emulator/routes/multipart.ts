import { pipeline } from "node:stream/promises";
import { Busboy } from "@fastify/busboy";
import { exceeds } from "../behaviour.ts";
import { ApiError, badRequest, tooLarge } from "../errors.ts";
import type { Reply } from "../http/exchange.ts";
import { parseInteger, parseTime } from "../http/params.ts";
import { type Call, ok, type Route } from "../http/route.ts";
import { type Content, ContentWriter } from "../store/content.ts";
import { fileObject } from "./file-object.ts";
import { requireActive, writableFolder } from "./look-up.ts";
import { inUploadSlot, storeUpload } from "./store-upload.ts";
import { startTorrent, transferReply } from "./transfers.ts";

/** Reads the fields into the call's form and returns the part named "file". */
async function receiveParts({ exchange, state, form }: Call): Promise<{ name: string; content: Content }> {
  const contentType = exchange.header("content-type") ?? "";
  const writer = new ContentWriter(state.keepContentUpTo);
  let name: string | undefined;
  try {
    const parser = new Busboy({ headers: { "content-type": contentType }, preservePath: true });
    parser.on("field", (field, value) => {
      form[field] = value;
    });
    parser.on("file", (field, stream, filename) => {
      stream.on("error", (error) => parser.destroy(error));
      if (field !== "file" || name !== undefined) return void stream.resume();
      name = filename ?? "";
      stream.on("data", (chunk: Buffer) => writer.write(exchange.corrupted(chunk)));
    });
    await pipeline(exchange.uploadBody(), parser);
  } catch {
    throw badRequest("The body is not complete multipart form data.");
  }
  if (name === undefined) throw badRequest('The part "file" is missing.');
  return { name, content: writer.finish() };
}

async function upload(call: Call): Promise<Reply> {
  const { behaviour, form, query } = call;
  requireActive(call);
  const { content, name: partName } = await inUploadSlot(call, () => receiveParts(call));
  if (exceeds(content.size, behaviour.maxMultipartBytes) || exceeds(content.size, behaviour.maxFileBytes)) {
    throw tooLarge("file");
  }
  if (content.size === 0 && behaviour.multipartEmptyFile === "refused")
    throw badRequest("The file is empty.");
  const name = form.filename ?? partName;
  const parentId = writableFolder(call, parseInteger(form.parent_id ?? "0", "parent_id")).id;
  if (/\.(torrent|magnet)$/i.test(name))
    return transferReply(call, startTorrent(call, name, content, parentId));
  if ((form.torrent ?? query.torrent) === "true") throw new ApiError(400, "NotTorrent", "Not a torrent.");
  const sentTime = behaviour.multipartUpdatedAt === "honoured" ? form["updated-at"] : undefined;
  const updatedAt = sentTime === undefined ? undefined : parseTime(sentTime);
  const target = { name, parentId, updatedAt, overwrite: false, startsTransfer: false };
  return ok({ file: fileObject(storeUpload(call, target, content), behaviour) });
}

export const multipartRoutes: Route[] = [
  { method: "POST", path: "/v2/files/upload", streams: true, handle: upload },
];
