/**
 * What no source says about put.io, numbered as in docs/putio-assumptions.md. Each point has the name of its
 * emulator switch. `left` says why the rest of that unknown is not tried.
 */
export const unknowns = [
  {
    title: "Upload to a taken name",
    points: ["takenName"],
    left: "overwrite and multipart: Putaway stores no file with them",
  },
  { title: "A finished upload", points: ["headAfterFinish", "patchAfterFinish"], left: null },
  {
    title: "Unfinished uploads",
    points: ["brokenPatch", "nameErrorsAt", "emptyFileAfterPost"],
    left: "a deleted parent: not safe, the file could land outside the folder; lifetime: takes too long",
  },
  {
    title: "tus extras",
    points: ["tusOptions", "tusLocation", "tusLocationHost"],
    left: "extensions: Putaway uses none",
  },
  {
    title: "Limits",
    points: ["maxFileBytes"],
    left: "the other limits: not safe, it would load the account",
  },
  {
    title: "Names",
    points: ["nameLimit", "longUploadName", "nameStorage", "nameMatch", "childDuplicate", "litter"],
    left: null,
  },
  {
    title: "Listing",
    points: ["listingLagMs", "paging", "emptyLastPage"],
    left: "the flat listing: it reads outside the folder; cursor lifetime: takes too long",
  },
  {
    title: "Fields",
    points: ["crc32", "emptyFileCrc32", "folderSize", "notFoundType"],
    left: "a folder's time: Putaway never reads it",
  },
  { title: "Full disk", points: [], left: "not safe, it would fill the account" },
  {
    title: "Rate limits",
    points: ["rateLimitHeaders"],
    left: "the limits: not safe, it would lock the account out",
  },
  {
    title: "Writes",
    points: ["namedMoveClash", "namedMoveAtomic", "renameUpdatedAt"],
    left: "copy, and folders by path: Putaway uses neither",
  },
  {
    title: "Trash",
    points: ["trashedChildrenLagMs", "skipTrashFalseWithTrashOff"],
    left: "a full trash, and turning it off: not safe, either could destroy what is in it",
  },
  {
    title: "Downloads",
    points: ["range", "downloadHost", "downloadRedirect"],
    left: "URL lifetime: takes too long",
  },
  { title: "Tokens", points: [], left: "not safe, it could sign out other devices" },
  {
    title: "Change socket",
    points: ["socketAccess", "socketEcho"],
    left: "loss, order and keep-alive: take too long",
  },
] as const;

export type Point = (typeof unknowns)[number]["points"][number];

export type Alternative = string | number | boolean | null;

/** Notes which alternative was seen. */
export type See = (point: Point, alternative: Alternative) => void;
