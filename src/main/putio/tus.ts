import type { IncomingHttpHeaders } from "node:http";
import { Context, Effect, Layer } from "effect";
import { FileId } from "../../shared/ids.ts";
import { Client, type PutioRequest } from "./client.ts";
import { Endpoints, mayReceiveToken } from "./endpoints.ts";
import { BadReply, ForeignAddress, hasStatus, type PutioError } from "./errors.ts";
import { parseCrc32 } from "./remote-file.ts";
import type { StreamedBody } from "./transport.ts";

export interface NewUpload {
  readonly name: string;
  readonly parentId: FileId;
  readonly size: number;
  readonly modifiedAt: Date;
}

/** What the server holds. The id and CRC32 come once it has everything, and perhaps only once. */
export interface UploadPosition {
  readonly offset: number;
  readonly fileId: FileId | null;
  readonly crc32: string | null;
}

/** tus 1.0.0, with put.io's metadata and finishing headers. */
export class Tus extends Context.Service<
  Tus,
  {
    /** Gives the upload's URL. */
    create(upload: NewUpload): Effect.Effect<string, PutioError>;
    /** Whether the server advertises the concatenation extension. It is asked once. */
    readonly joinsParts: Effect.Effect<boolean, PutioError>;
    /** For a server that advertises it and then refuses. `joinsParts` is false from then on. */
    giveUpParts(): void;
    createPart(size: number): Effect.Effect<string, PutioError>;
    /** Makes the file out of finished parts, and gives the URL of the whole. */
    join(
      upload: NewUpload,
      parts: ReadonlyArray<string>,
    ): Effect.Effect<{ url: string; answer: UploadPosition }, PutioError>;
    /** Null when the server no longer knows the upload: it expired, or it finished. */
    position(url: string): Effect.Effect<UploadPosition | null, PutioError>;
    append<E>(
      url: string,
      range: { readonly offset: number; readonly length: number },
      body: StreamedBody<E>,
    ): Effect.Effect<UploadPosition, E | PutioError>;
    discard(url: string): Effect.Effect<void, PutioError>;
  }
>()("putaway/Tus") {
  static readonly layer: Layer.Layer<Tus, never, Client | Endpoints> = Layer.effect(
    Tus,
    Effect.suspend(makeTus),
  );
}

export const isUploadGone = hasStatus(403, 404, 410);

const wholeNumber = (header: string | string[] | undefined): number | null =>
  typeof header === "string" && /^\d{1,15}$/.test(header) ? Number(header) : null;

function positionIn(
  operation: string,
  headers: IncomingHttpHeaders,
): Effect.Effect<UploadPosition, BadReply> {
  const offset = wholeNumber(headers["upload-offset"]);
  const id = wholeNumber(headers["putio-file-id"]);
  return offset === null
    ? Effect.fail(new BadReply({ operation, reason: "malformed" }))
    : Effect.succeed({
        offset,
        fileId: id ? FileId.make(id) : null,
        crc32: parseCrc32(headers["putio-file-crc32"]),
      });
}

function metadataOf({ name, parentId, modifiedAt }: NewUpload): string {
  const fields = {
    name,
    parent_id: String(parentId),
    "no-torrent": "true",
    "updated-at": modifiedAt.toISOString().replace(/\.\d+Z$/, "Z"),
  };
  return Object.entries(fields)
    .map(([key, value]) => `${key} ${Buffer.from(value).toString("base64")}`)
    .join(",");
}

function makeTus() {
  return Effect.gen(function* () {
    const client = yield* Client;
    const endpoints = yield* Endpoints;
    const collection = new URL("/files/", endpoints.upload);

    const send = <E = never>(request: PutioRequest<E>) =>
      client.send({ ...request, headers: { "Tus-Resumable": "1.0.0", ...request.headers } });

    const post = Effect.fnUntraced(function* (uploadHeaders: Record<string, string>) {
      const operation = "upload-create";
      const { headers } = yield* send({
        operation,
        method: "POST",
        url: collection,
        headers: uploadHeaders,
      });
      if (!headers.location || !URL.canParse(headers.location, collection)) {
        return yield* new BadReply({ operation, reason: "malformed" });
      }
      const url = new URL(headers.location, collection);
      return mayReceiveToken(endpoints, url)
        ? { url: url.href, headers }
        : yield* new ForeignAddress({ host: url.host });
    });

    let advertised: boolean | undefined;
    const joinsParts = Effect.gen(function* () {
      advertised ??= yield* send({ operation: "upload-options", method: "OPTIONS", url: collection }).pipe(
        Effect.map(({ headers }) =>
          String(headers["tus-extension"])
            .split(/\s*,\s*/)
            .includes("concatenation"),
        ),
        Effect.catchTag("ApiError", () => Effect.succeed(false)),
      );
      return advertised;
    });

    // A stored URL can outlive a change of PUTIO_UPLOAD_URL; it is then as good as expired.
    const isOutOfReach = (error: PutioError) => isUploadGone(error) || error._tag === "ForeignAddress";

    return Tus.of({
      create: (upload) =>
        Effect.map(
          post({ "Upload-Length": String(upload.size), "Upload-Metadata": metadataOf(upload) }),
          ({ url }) => url,
        ),
      joinsParts,
      giveUpParts: () => {
        advertised = false;
      },
      createPart: (size) =>
        Effect.map(post({ "Upload-Length": String(size), "Upload-Concat": "partial" }), ({ url }) => url),
      join: Effect.fnUntraced(function* (upload, parts) {
        const { url, headers } = yield* post({
          "Upload-Concat": `final;${parts.join(" ")}`,
          "Upload-Metadata": metadataOf(upload),
        });
        // tus does not promise an offset here. A large file is read back in any case.
        return {
          url,
          answer: yield* positionIn("upload-join", { "upload-offset": String(upload.size), ...headers }),
        };
      }),
      position: (url) =>
        send({ operation: "upload-position", method: "HEAD", url: new URL(url) }).pipe(
          Effect.flatMap(({ headers }) => positionIn("upload-position", headers)),
          Effect.catchIf(isOutOfReach, () => Effect.succeed(null)),
        ),
      append: (url, { offset, length }, body) =>
        send({
          operation: "upload-append",
          method: "PATCH",
          url: new URL(url),
          headers: {
            "Upload-Offset": String(offset),
            "Content-Length": String(length),
            "Content-Type": "application/offset+octet-stream",
          },
          body,
        }).pipe(Effect.flatMap(({ headers }) => positionIn("upload-append", headers))),
      discard: (url) =>
        send({ operation: "upload-discard", method: "DELETE", url: new URL(url) }).pipe(
          Effect.asVoid,
          Effect.catchIf(isOutOfReach, () => Effect.void),
        ),
    });
  });
}
