import { once } from "node:events";
import { truncateSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { Readable } from "node:stream";
import { Effect } from "effect";
import { expect, onTestFinished, test } from "vitest";
import { readPathList } from "../../src/main/cli/path-list.ts";
import { claimAddress, readAddress } from "../../src/main/engine/socket/address.ts";
import { dialOwner } from "../../src/main/engine/socket/client.ts";
import { serve } from "../../src/main/engine/socket/server.ts";
import { localizePutioError } from "../../src/main/putio/localize.ts";
import { readSettings } from "../../src/main/settings/settings-file.ts";
import { readIgnoreFile } from "../../src/main/sync/scan/ignore-rules.ts";
import { rootFolderId } from "../../src/shared/ids.ts";
import { listen, startClient } from "../support/client.ts";
import { scratchFolder } from "../support/engine.ts";
import { startSyncHarness } from "../support/sync.ts";

const mebibyte = 1024 * 1024;

/** Only a limit can end the reading of this. */
function endless() {
  const piece = Buffer.alloc(mebibyte, "x");
  return new Readable({
    read() {
      this.push(piece);
    },
  });
}

test.each<[string, number, (path: string) => Effect.Effect<unknown, unknown>]>([
  ["list", 32, readPathList],
  ["settings.json", 1, readSettings],
  [".putawayignore", 1, (path) => readIgnoreFile(join(path, ".."))],
])("%s is refused one byte past %i MiB", async (name, limit, read) => {
  const path = join(scratchFolder(), name);
  writeFileSync(path, "{}".padEnd(limit * mebibyte));
  expect(await Effect.runPromise(Effect.isSuccess(read(path)))).toBe(true);
  truncateSync(path, limit * mebibyte + 1);
  expect(JSON.stringify(await Effect.runPromise(Effect.flip(read(path))))).toContain(
    `over the limit of ${limit}.0 MiB`,
  );
});

test("a reply that never ends is refused", async () => {
  const { url } = await listen((_, response) => endless().pipe(response));
  const { files, failureOf } = await startClient(url);
  expect(localizePutioError(await failureOf(files.list(rootFolderId))).message).toContain(
    "limit of 32.0 MiB",
  );
});

test("the owner refuses a message that never ends, and a command does not send one too large", () =>
  Effect.gen(function* () {
    const home = scratchFolder();
    yield* serve({ answer: () => Effect.succeed({ ok: true, value: 1 }), publish: () => Effect.never }, home);
    const socket = connect(yield* readAddress(home)).on("error", () => {});
    socket.write(Buffer.alloc(64 * mebibyte + 1, "x"));
    const [answer] = yield* Effect.promise(() => once(socket, "data"));
    expect(String(answer)).toContain("The request is over the limit of 64 MiB.");

    const line = yield* dialOwner(home);
    const refused = yield* Effect.flip(
      line.deliver({ channel: "status", payload: "x".repeat(64 * mebibyte) }),
    );
    expect(refused).toMatchObject({ problem: { message: "The request is over the limit of 64 MiB." } });
    expect(yield* line.deliver({ channel: "status", payload: {} })).toEqual({ ok: true, value: 1 });
  }).pipe(Effect.scoped, Effect.runPromise));

test("an answer that never ends is refused, not taken for a lost owner", () =>
  Effect.gen(function* () {
    const home = scratchFolder();
    const server = createServer((socket) => endless().pipe(socket.on("error", () => {})));
    onTestFinished(() => void server.close());
    server.listen(yield* claimAddress(home));
    const line = yield* dialOwner(home);
    const refused = yield* Effect.flip(line.deliver({ channel: "status", payload: {} }));
    expect(refused).toMatchObject({ problem: { message: "The answer is over the limit of 64 MiB." } });
  }).pipe(Effect.scoped, Effect.runPromise));

const deep = (levels: number) => Array(levels).fill("d").join("/");

test("an upload reports a folder 201 levels down, and sends the rest", async () => {
  const h = await startSyncHarness();
  h.write("top/in", "in");
  h.write(`top/${deep(201)}/out`, "out");
  await h.upload(["top"]);
  expect(h.remote()).toEqual([["top/in", "in"]]);
  expect((await h.jobs()).filter(({ transfer }) => transfer.problem)).toMatchObject([
    { localPath: h.path(`top/${deep(201)}`), transfer: { problem: { code: "too-deep" } } },
  ]);
});

test.each(["local", "remote"])("a pair reports a %s folder 201 levels down", async (side) => {
  const h = await startSyncHarness();
  if (side === "local") h.write(`${deep(201)}/out`, "out");
  else h.account.write(`Sync/${deep(201)}/out`, "out");
  const choice = { local: h.path(), remote: "Sync", mode: "two-way" } as const;
  const { skipped, up, down } = await h.ask("folders.previewNew", { choice, maxSteps: 1 });
  expect([skipped, up.files, down.files]).toEqual([1, 0, 0]);
});
