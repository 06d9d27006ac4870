import { Schema } from "effect";

export const FileId = Schema.Int.pipe(Schema.brand("FileId"));
export type FileId = typeof FileId.Type;

export const UserId = Schema.Int.pipe(Schema.brand("UserId"));
export type UserId = typeof UserId.Type;

export const JobId = Schema.Int.pipe(Schema.brand("JobId"));
export type JobId = typeof JobId.Type;

/** Of a transfer on put.io, which fetches a link there. */
export const TransferId = Schema.Int.pipe(Schema.brand("TransferId"));
export type TransferId = typeof TransferId.Type;

export const BatchId = Schema.Int.pipe(Schema.brand("BatchId"));
export type BatchId = typeof BatchId.Type;

export const GroupId = Schema.Int.pipe(Schema.brand("GroupId"));
export type GroupId = typeof GroupId.Type;

/** It goes into file names, so it is nothing but hex digits. */
export const PairId = Schema.String.check(Schema.isPattern(/^[0-9a-f]{12}$/)).pipe(Schema.brand("PairId"));
export type PairId = typeof PairId.Type;

export const rootFolderId: FileId = FileId.make(0);
