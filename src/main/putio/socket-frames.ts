import { Option, Schema } from "effect";
import { FileId, TransferId } from "../../shared/ids.ts";
import { TransferObject } from "./schemas.ts";
import type { SeenTransfer } from "./seen-transfer.ts";
import { toSeenTransfer } from "./seen-transfer.ts";

/** Each is a hint only. Events can be lost, repeated or out of order. */
export interface ChangeListener {
  /** Anything may have happened since the last connection. */
  connected(): void;
  disconnected?(): void;
  /** With no id, it could be any file. */
  changed?(id: FileId | null, what: "created" | "deleted" | "other"): void;
  /** `seen` is null unless the event tells how far the transfer is. With no id, it could be any. */
  transferChanged?(id: TransferId | null, seen: SeenTransfer | null): void;
}

const decodeFrame = Schema.decodeUnknownOption(
  Schema.fromJsonString(Schema.Struct({ type: Schema.String, value: Schema.optionalKey(Schema.Unknown) })),
);
const decodeTransfer = Schema.decodeUnknownOption(TransferObject);
const hasId = Schema.is(Schema.Struct({ id: Schema.Int }));

const meanings = new Map<string, "created" | "deleted" | "other">([
  ["file_create", "created"],
  ["file_delete", "deleted"],
  ["file_update", "other"],
  ["file_move", "other"],
]);

function wholeTransferIn(value: unknown): SeenTransfer | null {
  const transfer = Option.getOrUndefined(decodeTransfer(value));
  const isWhole = transfer && ["name", "size", "downloaded", "file_id"].every((field) => field in transfer);
  return isWhole ? toSeenTransfer(transfer) : null;
}

/** Tells the listeners what one frame of the socket says, if it says anything. */
export function announceFrame(text: string, listeners: Iterable<ChangeListener>): void {
  const { type = "", value } = Option.getOrUndefined(decodeFrame(text)) ?? {};
  const [id, meaning] = [hasId(value) ? value.id : null, meanings.get(type)];
  for (const listener of listeners) {
    if (meaning) listener.changed?.(id === null ? null : FileId.make(id), meaning);
    else if (/^transfer_(create|update|delete)$|^transfers_clean$/.test(type))
      listener.transferChanged?.(
        id === null ? null : TransferId.make(id),
        type === "transfer_delete" ? null : wholeTransferIn(value),
      );
  }
}
