import { Effect, Option, Schema } from "effect";
import { FileId, TransferId, UserId } from "../../shared/ids.ts";

/** A field that we can do without: missing, null or of an unknown shape, it never fails the reply. */
const lenient = <S extends Schema.Top>(schema: S) =>
  Schema.optionalKey(
    Schema.NullOr(schema).pipe(Schema.catchDecoding(() => Effect.succeed(Option.some(null)))),
  );

export const ErrorBody = Schema.Struct({
  error_type: lenient(Schema.String),
  error_id: lenient(Schema.String),
});

export const Acknowledged = Schema.Struct({ status: Schema.Literal("OK") });

export const AccountInfo = Schema.Struct({
  info: Schema.Struct({
    user_id: UserId,
    username: Schema.String,
    account_status: lenient(Schema.String),
    disk: lenient(
      Schema.Struct({ size: Schema.Finite.check(Schema.isGreaterThan(0)), avail: Schema.Finite }),
    ),
    trash_size: lenient(Schema.Natural),
    settings: lenient(Schema.Struct({ trash_enabled: Schema.Boolean })),
  }),
});

export const LinkCode = Schema.Struct({ code: Schema.NonEmptyString });
export const LinkApproval = Schema.Struct({ oauth_token: Schema.NullOr(Schema.NonEmptyString) });

/** As `lenient`, but left for its reader to check, which is twice as fast over a listing. */
const unchecked = Schema.optionalKey(Schema.Unknown);

/** `file_type` stays a plain string: only FOLDER matters here, and put.io adds others. */
export const FileObject = Schema.Struct({
  id: FileId,
  parent_id: Schema.NullOr(FileId),
  name: Schema.String,
  size: Schema.Natural,
  file_type: Schema.String,
  folder_type: unchecked,
  crc32: unchecked,
  is_shared: unchecked,
  updated_at: unchecked,
});

export const FileEnvelope = Schema.Struct({ file: FileObject });

/** Items are decoded one by one, so that one odd item cannot fail the page. */
export const FilePage = Schema.Struct({
  files: Schema.Array(Schema.Unknown),
  cursor: Schema.NullOr(Schema.String),
  total: lenient(Schema.Int),
});

export const SearchPage = Schema.Struct({ ...FilePage.fields, cursor: lenient(Schema.String) });

export const TransferObject = Schema.Struct({
  id: TransferId,
  status: Schema.String,
  name: lenient(Schema.String),
  source: lenient(Schema.String),
  hash: lenient(Schema.String),
  save_parent_id: lenient(FileId),
  /** The root is nobody's download. */
  file_id: lenient(FileId.check(Schema.isGreaterThan(0))),
  userfile_exists: lenient(Schema.Boolean),
  size: lenient(Schema.Finite),
  downloaded: lenient(Schema.Finite),
  down_speed: lenient(Schema.Finite),
  estimated_time: lenient(Schema.Finite),
  error_message: lenient(Schema.String),
  created_at: unchecked,
  finished_at: unchecked,
});

export const TransferEnvelope = Schema.Struct({ transfer: TransferObject });

export const TransferPage = Schema.Struct({
  transfers: Schema.Array(TransferObject),
  cursor: lenient(Schema.String),
});

export const Cleaned = Schema.Struct({ deleted_ids: Schema.Array(TransferId) });

export const Deleted = Schema.Struct({ status: Schema.Literal("OK"), skipped: lenient(Schema.Int) });

/** A move reports its failures inside a success. */
export const Moved = Schema.Struct({
  status: Schema.Literal("OK"),
  errors: Schema.optionalKey(
    Schema.Array(Schema.Struct({ ...ErrorBody.fields, status_code: lenient(Schema.Int) })),
  ),
});
