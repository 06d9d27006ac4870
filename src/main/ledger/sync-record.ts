import { Schema } from "effect";

export const Side = Schema.Literals(["local", "remote"]);
export type Side = typeof Side.Type;

/** A file or folder as last seen on one side. */
export const Node = Schema.Struct({
  isFolder: Schema.Boolean,
  /** As that side spells it, which may differ from the key. */
  name: Schema.String,
  /** Survives a rename: put.io's id, or the inode and birth time. */
  identity: Schema.String,
  /** For a local file, changes whenever the content may have. Otherwise empty. */
  version: Schema.String,
  size: Schema.Int,
  /** Null for a folder, a local file that was not hashed, and a remote one without a checksum. */
  crc32: Schema.NullOr(Schema.String),
  /** A local file's permissions. */
  mode: Schema.optionalKey(Schema.Int),
  /** A local folder on which a drive is mounted. */
  isMountPoint: Schema.optionalKey(Schema.Literal(true)),
});
export type Node = typeof Node.Type;

export const isSameNode = (a: Node, b: Node): boolean =>
  a.identity === b.identity &&
  a.name === b.name &&
  a.version === b.version &&
  a.isFolder === b.isFolder &&
  a.size === b.size &&
  a.crc32 === b.crc32 &&
  a.isMountPoint === b.isMountPoint;

/** Just the file, as when it was renamed to an ignored name or evicted; its whole drive; or its path. */
export const OutOfSight = Schema.Literals(["file", "drive", "path"]);
export type OutOfSight = typeof OutOfSight.Type;

/** What both sides held when they last matched. */
export const Agreement = Schema.Struct({
  isFolder: Schema.Boolean,
  size: Schema.Int,
  crc32: Schema.NullOr(Schema.String),
  /** Each side's identity. */
  local: Schema.String,
  remote: Schema.String,
  localVersion: Schema.String,
  mode: Node.fields.mode,
  isMountPoint: Node.fields.isMountPoint,
  /** What has been out of sight since. Its absence then proves nothing. */
  outOfSight: Schema.optionalKey(OutOfSight),
  /** About its delete: which guard asked, what the person answered, or on which side it has begun. */
  consent: Schema.NullOr(
    Schema.Literals([
      "asked-mass-delete",
      "asked-trash-off",
      "delete",
      "restore",
      "deleting-local",
      "deleting-remote",
    ]),
  ),
});
export type Agreement = typeof Agreement.Type;

/** One path in the three trees. */
export interface Entry {
  readonly local: Node | null;
  readonly remote: Node | null;
  readonly agreed: Agreement | null;
}

/** Entries by key: the path below the pair's root, in Unicode form C, with "/" between names. */
export type Entries = Map<string, Entry>;

/** Such an entry is not kept. */
export const isVacant = ({ local, remote, agreed }: Entry): boolean => !local && !remote && !agreed;

/** A settled entry needs no operation, unless its pair deletes what has come down. */
export const isSettled = ({ local, remote, agreed }: Entry): boolean =>
  agreed !== null &&
  agreed.consent === null &&
  !agreed.outOfSight &&
  local?.identity === agreed.local &&
  local.isMountPoint === agreed.isMountPoint &&
  local.version === agreed.localVersion &&
  remote?.identity === agreed.remote &&
  [local, remote].every(
    (node) => node.isFolder === agreed.isFolder && node.size === agreed.size && node.crc32 === agreed.crc32,
  );

export const SkipReason = Schema.Literals([
  "ignored",
  "unreadable",
  "symlink",
  "special",
  "name-encoding",
  "too-deep",
  "forbidden-name",
  "duplicate",
  "case-clash",
  "no-checksum",
  "changed-remotely",
  "not-on-this-computer",
  "drive-missing",
  "transfer-failed",
]);
export type SkipReason = typeof SkipReason.Type;

/** Something that a scan saw and left out of its tree. */
export const Skip = Schema.Struct({
  side: Side,
  /** The key of the folder that holds it. */
  parent: Schema.String,
  name: Schema.String,
  identity: Schema.String,
  reason: SkipReason,
});
export type Skip = typeof Skip.Type;

const key = Schema.String;

/** An operation that acts on one side, and so runs as a job. Each carries what must still be true when it does. */
export const Action = Schema.Union([
  /** Follows a move made on the other side, which may have been onto another file. */
  Schema.Struct({
    type: Schema.Literal("move"),
    side: Side,
    key,
    to: key,
    node: Node,
    replaces: Schema.optionalKey(Node),
  }),
  /** Renames to a conflict name, to make way for the other side's version. */
  Schema.Struct({ type: Schema.Literal("set-aside"), side: Side, key, to: key, node: Node }),
  /** A file goes to the trash. A folder goes only if it is empty. */
  Schema.Struct({ type: Schema.Literal("delete"), side: Side, key, node: Node }),
  Schema.Struct({ type: Schema.Literal("make-folder"), side: Side, key }),
  Schema.Struct({ type: Schema.Literal("upload"), key, size: Schema.Int, replaces: Schema.NullOr(Node) }),
  Schema.Struct({ type: Schema.Literal("download"), key, node: Node, replaces: Schema.NullOr(Node) }),
  /** Downloads a new top-level item to the staging folder, then renames it into the pair. */
  Schema.Struct({ type: Schema.Literal("assemble"), key, node: Node, size: Schema.Int }),
  /** `copies` came along with it, and have the same content. */
  Schema.Struct({
    type: Schema.Literal("start-transfer"),
    key,
    node: Node,
    copies: Schema.optionalKey(Schema.Array(key)),
  }),
]);
export type Action = typeof Action.Type;
