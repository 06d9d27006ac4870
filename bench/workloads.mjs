const KiB = 1024;
const MiB = 1024 * KiB;
const GiB = 1024 * MiB;

const far = { latencyMs: 40 };
const capped = { latencyMs: 40, streamBytesPerSecond: 5 * MiB, linkBytesPerSecond: 40 * MiB };
const wide = { ...capped, linkBytesPerSecond: 60 * MiB };

const small = { files: 400, size: 16 * KiB, folders: 20 };
const batch = { files: 50, size: 4 * MiB, folders: 0 };
const oneFile = (size) => ({ files: 1, size, folders: 0 });
const many = (files) => ({ files, size: 64, folders: files / 40 });

const rivals = ["putaway", "rclone default", "rclone tuned"];
const alone = { clients: ["putaway"], runs: 1 };
const beside = ["putaway", "rclone tuned"];

/** 600 MiB, for which the link needs 10 s. Each of `counts` is a number of files and their size in MiB. */
const onWideLink = (...counts) => ({
  job: "download",
  tree: { sizes: counts.flatMap(([files, size]) => Array(files).fill(size * MiB)) },
  emulator: { network: wide, keepContentUpTo: GiB },
  clients: ["putaway"],
});

/** `job` is what the clients do, `tree` the files, and `emulator` how put.io behaves. */
export const workloads = {
  small: { job: "upload", tree: small, emulator: { network: far }, clients: [...rivals, "one at a time"] },
  batch: { job: "upload", tree: batch, emulator: { network: capped }, clients: [...rivals, "one at a time"] },
  large: { job: "upload", tree: oneFile(GiB), emulator: {}, clients: rivals, runs: 7 },
  rescan: { job: "rescan", tree: many(20_000), emulator: { network: far }, clients: rivals },
  "download small": {
    job: "download",
    tree: small,
    emulator: { network: far },
    clients: beside,
  },
  "download batch": {
    job: "download",
    tree: batch,
    emulator: { network: capped },
    clients: beside,
  },
  season: { ...onWideLink([3, 200]), clients: beside },
  film: onWideLink([1, 600]),
  "film with extras": onWideLink([1, 440], [2, 40], [10, 6], [40, 0.5]),
  album: onWideLink([20, 30]),
  clips: onWideLink([100, 6]),
  "download large": {
    job: "download",
    tree: oneFile(GiB),
    emulator: { keepContentUpTo: GiB },
    clients: beside,
    flushesForRclone: true,
    runs: 7,
  },
  tiny: {
    job: "upload",
    tree: { files: 20_000, size: KiB, folders: 500 },
    emulator: {},
    clients: ["putaway", "released"],
  },
  "save during backup": {
    job: "saveDuringBackup",
    tree: { ...small, files: 3000, folders: 150 },
    emulator: { network: far },
    clients: ["putaway"],
  },
  "first pairing": {
    job: "firstPairing",
    isInMemory: true,
    tree: many(100_000),
    emulator: { network: far },
    clients: ["putaway", "putaway, rescan", "rclone tuned"],
  },

  "first pairing x10": {
    job: "firstPairing",
    isInMemory: true,
    tree: many(1_000_000),
    emulator: { network: far },
    clients: ["putaway", "putaway, rescan"],
    runs: 1,
  },
  "small x10": {
    job: "upload",
    tree: { ...small, files: 4000, folders: 200 },
    emulator: { network: far },
    ...alone,
  },
  "large x10": { job: "upload", tree: oneFile(10 * GiB), emulator: {}, ...alone },
  "rescan x10": { job: "rescan", tree: many(200_000), emulator: { network: far }, ...alone },

  "one stream up": { job: "upload", tree: oneFile(64 * MiB), emulator: { network: capped }, ...alone },
  "parts up": {
    job: "upload",
    tree: oneFile(64 * MiB),
    emulator: { network: capped, behaviour: { tusConcatenation: true } },
    ...alone,
  },
  "one stream down": {
    job: "download",
    tree: oneFile(64 * MiB),
    emulator: { network: capped, keepContentUpTo: GiB, behaviour: { range: "ignored" } },
    ...alone,
  },
  "ranges down": {
    job: "download",
    tree: oneFile(64 * MiB),
    emulator: { network: capped, keepContentUpTo: GiB },
    ...alone,
  },
  "rate limited": {
    job: "upload",
    tree: small,
    emulator: { network: far, rateLimit: { requests: 100, windowSeconds: 2 } },
    ...alone,
  },
};
