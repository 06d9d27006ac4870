import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Effect } from "effect";
import { nameOfLink } from "../../../shared/link.ts";
import { refusal } from "../../../shared/problem.ts";
import { sumOf, unended } from "../../../shared/transfer.ts";
import { connect } from "../../engine/connection.ts";
import { findApp, forApp } from "../../system/app-launch.ts";
import type { Environment } from "../../system/home.ts";
import { isDesktopPackage } from "../../system/own-programs.ts";
import { exitCodes } from "../exit-code.ts";
import { say } from "../output.ts";
import { jobLine } from "../progress/wording.ts";
import type { Command } from "../run.ts";
import { sampleLink, sampleTorrent, stockAccount, writeSampleFiles } from "../sample-files.ts";
import { runEmulator } from "./emulator.ts";
import { upload } from "./upload.ts";

const MiB = 1024 * 1024;

const inWindow = Effect.fnUntraced(function* (samples: string, downloads: string, env: Environment) {
  // Never an app that was only recorded, which may be of another version.
  const [program, ...switches] = (env.PUTAWAY_APP || isDesktopPackage() ? yield* findApp(env) : null) ?? [];
  if (!program)
    return yield* refusal(
      "usage",
      "The desktop app was not found.",
      'Run "npm run demo" in a checkout, or leave out --window.',
    );
  const app = spawn(program, switches, { env: forApp(env), stdio: "ignore" });
  const closed = once(app, "close").catch(() => {});
  yield* Effect.addFinalizer(() =>
    Effect.andThen(
      Effect.sync(() => app.kill()),
      Effect.promise(() => closed),
    ),
  );

  const queueSamples = Effect.gen(function* () {
    const { ask } = yield* connect({ env, role: null });
    yield* ask("queue.add", { paths: [samples] });
    yield* ask("queue.add", { paths: [], links: [sampleLink], downloadTo: downloads });
    say("The demo is in Putaway's window. Quit Putaway, or press Ctrl-C here, to end it.");
  });
  const endedEarly = Effect.andThen(
    Effect.promise(() => closed),
    refusal("app", "The desktop app did not start.", "Leave out --window to see the demo here."),
  );
  yield* Effect.raceFirst(Effect.scoped(queueSamples), endedEarly);
  yield* Effect.promise(() => closed);
  return exitCodes.done;
});

/** Sends the sample link, and shows each stage of it. Gives the number of its files that arrived intact. */
const fetchLink = Effect.fnUntraced(function* (
  files: Record<string, Buffer>,
  downloads: string,
  env: Environment,
) {
  const { ask } = yield* connect({ env, role: "daemon" });
  const { batchId, revision } = yield* ask("queue.add", {
    paths: [],
    links: [sampleLink],
    downloadTo: downloads,
  });
  for (let [afterRevision, isOver] = [revision, false]; !isOver; yield* Effect.sleep(400)) {
    const reply = yield* ask("queue.follow", { batchId, afterRevision });
    for (const job of reply.changed) say(jobLine(job));
    [afterRevision, isOver] = [reply.revision, sumOf(reply.totals, unended) === 0];
  }
  const isIntact = ([path, content]: [string, Buffer]) =>
    Effect.promise(() =>
      readFile(join(downloads, nameOfLink(sampleLink), path)).then(
        (found) => found.equals(content),
        () => false,
      ),
    );
  return (yield* Effect.filter(Object.entries(files), isIntact)).length;
}, Effect.scoped);

export const demo: (flags: { window?: boolean }) => Command = Effect.fnUntraced(function* (flags) {
  const root = yield* Effect.acquireRelease(
    Effect.promise(() => mkdtemp(join(tmpdir(), "putaway-demo-"))),
    (made) => Effect.promise(() => rm(made, { recursive: true, force: true, maxRetries: 3 })),
  );
  const samples = join(root, "Lisbon");
  const checksums = yield* Effect.promise(() => writeSampleFiles(samples));

  // Slow enough to watch. The window gets longer, since there is more to look at.
  const pace = flags.window ? MiB : 6 * MiB;
  const emulator = yield* runEmulator({ latency: 40, streamLimit: pace, linkLimit: 5 * pace });
  const [torrent, downloads] = [sampleTorrent(), join(root, "Downloads")];
  emulator.account.fetcher.offer(sampleLink, {
    name: nameOfLink(sampleLink),
    content: torrent,
    seconds: flags.window ? 25 : 1.5,
  });
  if (flags.window) stockAccount(emulator.account);
  emulator.onRequest(({ headers }) =>
    headers["upload-offset"] === "0" && Number(headers["content-length"]) > 10 * MiB
      ? { type: "cut-during", afterBytes: 5 * MiB }
      : undefined,
  );
  const env = {
    ...process.env,
    ...emulator.env,
    PUTAWAY_HOME: join(root, "home"),
    PUTAWAY_KEYCHAIN: "off",
    PUTAWAY_DEMO: "1",
  };

  say("Demo: sample files go to a put.io emulator on this computer. Two connections will drop on purpose.");
  if (flags.window) return yield* inWindow(samples, downloads, env);

  const exitCode = yield* Effect.scoped(upload([samples], { isThrowaway: true }, env));
  const arrived = emulator.account.files();
  const intact = [...checksums].filter(([path, crc32]) =>
    arrived.some(
      (file) => file.path === `Putaway/Lisbon/${path}` && Number.parseInt(file.crc32 ?? "", 16) === crc32,
    ),
  );
  say(
    `The emulator holds ${arrived.length} files. ${intact.length} of ${checksums.size} match the originals by CRC32.`,
  );
  say("Next, put.io fetches a magnet link, and its files come down.");
  const [fetched, offered] = [yield* fetchLink(torrent, downloads, env), Object.keys(torrent).length];
  say(`${fetched} of the link's ${offered} files are on this computer, byte for byte.`);
  return intact.length === checksums.size && fetched === offered ? exitCode : exitCodes.incomplete;
});
