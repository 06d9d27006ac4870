import { randomUUID } from "node:crypto";
import { Effect, Schema } from "effect";
import type { FileId } from "../../shared/ids.ts";
import { Client } from "./client.ts";
import { Endpoints } from "./endpoints.ts";
import { BadReply, type PutioError } from "./errors.ts";
import { TransferEnvelope } from "./schemas.ts";
import type { SeenTransfer } from "./seen-transfer.ts";
import { toSeenTransfer } from "./seen-transfer.ts";

export type UploadTorrent = (
  torrent: { readonly name: string; readonly content: Uint8Array },
  folder: FileId,
) => Effect.Effect<SeenTransfer, PutioError>;

const operation = "upload-torrent";
const decodeReply = Schema.decodeUnknownEffect(Schema.fromJsonString(TransferEnvelope));

export const makeUploadTorrent: Effect.Effect<UploadTorrent, never, Client | Endpoints> = Effect.gen(
  function* () {
    const client = yield* Client;
    const { upload } = yield* Endpoints;

    return ({ name, content }, folder) => {
      const boundary = randomUUID();
      const part = (field: string) => `--${boundary}\r\nContent-Disposition: form-data; name="${field}"`;
      // The name is the value of a field, never part of a header, so it needs no escaping.
      const head = `${part("filename")}\r\n\r\n${name}\r\n${part("parent_id")}\r\n\r\n${folder}\r\n${part("file")}; filename="upload.torrent"\r\nContent-Type: application/x-bittorrent\r\n\r\n`;
      const body = Buffer.concat([Buffer.from(head), content, Buffer.from(`\r\n--${boundary}--\r\n`)]);
      return client
        .send({
          operation,
          method: "POST",
          url: new URL("/v2/files/upload?torrent=true", upload),
          headers: {
            Accept: "application/json",
            "Content-Type": `multipart/form-data; boundary=${boundary}`,
            "Content-Length": String(body.length),
          },
          body: (write) => write(body),
        })
        .pipe(
          Effect.flatMap(({ text }) =>
            Effect.mapError(decodeReply(text), () => new BadReply({ operation, reason: "malformed" })),
          ),
          Effect.map(({ transfer }) => toSeenTransfer(transfer)),
        );
    };
  },
);
