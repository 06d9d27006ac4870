const MiB = 1024 * 1024;

/** A numeric switch takes any number; the listed ones are for simulations to draw from. */
const amounts = (first: number, ...others: number[]): readonly [number, ...number[]] => [first, ...others];

/**
 * Every point on which put.io's behaviour is unknown, with its possible values, the default first.
 * A limit, lifetime or lag of 0 means none. docs/emulator.md explains each value.
 */
export const behaviourChoices = {
  // Uploads
  takenName: ["duplicate", "rename", "refuse", "rename-random", "rename-opaque"],
  headAfterFinish: ["offset", "offset-and-id", 404, 410],
  patchAfterFinish: ["id", "error", "second-file"],
  uploadLifetimeSeconds: amounts(0, 3600),
  expiredUploadStatus: [404, 403, 410],
  brokenPatch: ["keeps-bytes", "keeps-none"],
  parentDeleted: ["refuse", "lands-in-root", "vanishes"],
  nameErrorsAt: ["post", "finish"],
  emptyFileAfterPost: [false, true],
  tusOptions: [true, false],
  tusConcatenation: [false, true],
  tusPartsRefusedAt: ["never", "creation", "patch", "joining"],
  tusCreationWithUpload: [false, true],
  tusLocation: ["absolute", "relative"],
  tusLocationHost: ["same", "other"],
  multipartEmptyFile: ["stored", "refused"],
  multipartUpdatedAt: ["ignored", "honoured"],

  // Limits
  maxFileBytes: amounts(0, 5120 * MiB),
  maxChunkBytes: amounts(0, 48 * MiB),
  maxMultipartBytes: amounts(0, MiB),
  maxIdsPerCall: amounts(0, 100),
  maxParallelUploads: amounts(0, 4),
  maxTrashedFolderItems: amounts(0, 1000),

  // Names
  nameLimit: ["bytes", "characters"],
  longUploadName: ["refused", "cut"],
  nameStorage: ["as-sent", "nfc", "trimmed", "percent-decoded", "nfd"],
  nameMatch: ["exact", "ignore-case", "ignore-case-and-accents"],
  childDuplicate: ["newest", "oldest"],
  litter: ["stored", "dropped"],

  // Listings
  paging: ["stable", "repeats", "shifts"],
  emptyLastPage: [false, true],
  listingLagMs: amounts(0, 2000),
  cursorLifetimeSeconds: amounts(0, 60),
  perPageOver1000: ["clamped", "honoured", "refused"],
  flatListCap: amounts(0, 10_000),
  flatListShared: [false, true],
  flatListTrashed: [false, true],

  // Fields
  crc32: ["present", "null-briefly", "null"],
  emptyFileCrc32: ["zeros", "null"],
  folderSize: ["at-once", "late", "never"],
  folderUpdatedAt: ["never", "at-once", "late"],
  notFoundType: ["NotFound", "FileNotFound", null],

  // Full disk and rate limits
  fullDiskStatus: [400, 402, 403, 413, 507],
  fullDiskType: ["DISK_QUOTA_EXCEEDED", "BadRequest", null],
  fullDiskAt: ["post", "mid-upload", "finish", "never"],
  rateLimitHeaders: ["on-429", "always", "with-retry-after", "none"],
  rateLimitCountsPatch: [false, true],

  // Writes and trash
  namedMoveClash: ["in-errors", 400],
  namedMoveAtomic: [true, false],
  renameUpdatedAt: ["kept", "reset"],
  copyFolder: ["refused", "works"],
  skipTrashFalseWithTrashOff: ["destroys", "trashes"],
  trashWorkMs: amounts(2, 20),
  maxTrashBytes: amounts(0, 1024 * MiB),
  fullTrash: ["refuse", "evict", "destroy"],
  partialDelete: ["nothing", "some"],
  trashedChildrenLagMs: amounts(0, 2000),

  // Downloads
  downloadUrlLifetimeSeconds: amounts(0, 60),
  expiredDownloadStatus: [403, 404, 410],
  downloadHost: ["same", "other"],
  downloadRedirect: [false, true],
  maxParallelDownloads: amounts(0, 4),
  crowdedDownloadStatus: [503, 429, 403],
  range: ["honoured", "ignored"],
  emptyDownloadStatus: [200, 204, 404],

  // Tokens
  codeLifetimeSeconds: amounts(0, 120),
  tokenLifetimeSeconds: amounts(0, 86_400),
  approvedCodeReadable: ["once", "often"],
  logoutEnds: ["this-token", "all-tokens"],
  validateBadToken: [200, 401, 403],

  // Change socket
  socketAccess: ["accepted", "refused"],
  socketAcknowledges: [false, true],
  socketKeepAliveMs: amounts(0, 25_000),
  socketEcho: [true, false],
  socketDelivery: ["reliable", "lossy", "lost", "repeated", "reordered"],
  socketFolderEvents: ["folder", "descendants"],
  socketPayload: ["file", "id-only"],
  socketRestoreEvent: ["file_create", "file_update"],
  socketEventIds: [true, false],
  // Transfers
  repeatedLink: ["accepted", "refused"],
  transferFileId: ["at-completion", "late", "while-running"],
  finishedTorrent: ["COMPLETED", "SEEDING"],
} as const;

type Choices = typeof behaviourChoices;
export type Behaviour = { -readonly [Name in keyof Choices]: Choices[Name][number] };

export function defaultBehaviour(): Behaviour {
  const defaults = Object.entries(behaviourChoices).map(([name, values]) => [name, values[0]]);
  // This is `any` to the compiler. It fits, since each name gets the first of its own values.
  return Object.fromEntries(defaults);
}

/** Whether an amount is over a limit, where a limit of 0 means none. */
export function exceeds(amount: number, limit: number): boolean {
  return limit > 0 && amount > limit;
}
