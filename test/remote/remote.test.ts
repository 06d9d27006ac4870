import { Effect, Exit, Layer, Scope } from "effect";
import { expect, onTestFinished, test } from "vitest";
import { startEmulator } from "../../src/emulator/index.ts";
import { servicesFor } from "../../src/main/engine/services.ts";
import { Session } from "../../src/main/putio/session.ts";
import { afresh } from "../../src/main/remote/folder-cache.ts";
import { Remote } from "../../src/main/remote/remote.ts";
import { Changes } from "../../src/main/system/changes.ts";
import { makeTestClock } from "../support/clock.ts";
import { runOn, scratchFolder } from "../support/engine.ts";

/** The folder "d" holds "a", and listings stay a minute behind. */
async function startRemote() {
  const clock = makeTestClock();
  const run = runOn(clock);
  const emulator = await startEmulator({ now: clock.now, behaviour: { listingLagMs: 60_000 } });
  const env = { ...emulator.env, PUTAWAY_HOME: scratchFolder(), PUTAWAY_KEYCHAIN: "off" };
  const scope = Scope.makeUnsafe();
  onTestFinished(() => run(Scope.close(scope, Exit.void)).then(emulator.close));
  const services = await run(Scope.provide(Layer.build(servicesFor({ role: "command", env })), scope));
  const [remote, changes, session] = await run(
    Effect.provide(Effect.all([Remote, Changes, Session]), services),
  );
  await run(session.refresh);

  emulator.account.write("d/a", "text");
  clock.advance(60_000);
  const file = await run(remote.get(emulator.account.find("d/a").id));
  const namesOf = (files) => files.map(({ name }) => name).sort();
  return {
    ...{ clock, run, emulator, remote, changes, file, folder: file.parentId },
    news: await run(Scope.provide(remote.subscribe, scope)),
    listed: async () => namesOf((await run(remote.list(file.parentId))).files()),
    alike: async (name) => namesOf(await run(remote.alike(file.parentId, name))),
  };
}

const writes = [
  [
    "rename",
    /rename/,
    ({ remote, file, folder }) => remote.move(file, { parentId: folder, name: "b" }),
    ["b"],
  ],
  ["move", /move/, ({ remote, file }) => remote.move(file, { parentId: 0, name: "a" }), []],
  ["delete", /delete/, ({ remote, file }) => remote.trash(file.id), []],
];

test.each(writes)("a %s is known to every later read, answered or not", async (_, path, write, names) => {
  for (const isAnswered of [true, false]) {
    const r = await startRemote();
    expect(await r.alike("a")).toEqual(["a"]);
    if (!isAnswered) r.emulator.inject({ path, action: { type: "lose-answer" } });
    expect(await r.run(Effect.isSuccess(write(r)))).toBe(isAnswered);
    expect([...(await r.alike("a")), ...(await r.alike("b"))]).toEqual(names);
    expect(await r.listed()).toEqual(names);
    expect([...r.news.keys()]).toContain(r.file.id);
  }
});

test("a listing shows a write that was made after it", async () => {
  const r = await startRemote();
  const listing = await r.run(r.remote.list(r.folder));
  await r.run(r.remote.trash(r.file.id));
  expect(listing.files()).toEqual([]);
});

test("a fact does not hide what a person did after it", async () => {
  const r = await startRemote();
  await r.run(r.remote.move(r.file, { parentId: r.folder, name: "b" }));
  r.emulator.account.move("d/b", "d/c");
  expect(await r.listed()).toEqual(["c"]);
});

test("a folder whose answer is lost is made once, although no listing shows it", async () => {
  const r = await startRemote();
  await r.alike("e");
  r.emulator.inject({ path: /create-folder/, action: { type: "lose-answer" } });
  expect(await r.run(Effect.isSuccess(r.remote.ensureFolder("d/e")))).toBe(false);
  expect(await r.run(r.remote.ensureFolder("d/e"))).toBe(r.emulator.account.find("d/e").id);
  expect(r.emulator.requests.filter(({ path }) => path.endsWith("create-folder"))).toHaveLength(1);
});

test("one listing serves a folder until it ages, a person asks, or a reader wants a fresh one", async () => {
  const r = await startRemote();
  const listings = () => r.emulator.requests.filter(({ path }) => path.endsWith("/list")).length;
  const counts = [];
  const fresh = () => r.run(afresh(r.remote.alike(r.folder, "a")));
  for (const step of [() => {}, () => {}, () => r.clock.advance(120_000), r.changes.personAsked, fresh]) {
    await step();
    await r.alike("a");
    counts.push(listings());
  }
  expect(counts).toEqual([1, 1, 2, 3, 4]);
});

test("a large folder is listed once asking for single names has cost as much", async () => {
  const r = await startRemote();
  r.emulator.resetStats();
  for (const name of "vwxyz") await r.run(r.remote.alike(r.folder, name, 2500));
  expect(r.emulator.requests.map(({ path }) => path.split("/").at(-1))).toEqual(["child", "child", "list"]);
});
