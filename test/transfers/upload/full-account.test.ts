import { expect, test } from "vitest";
import { startHarness } from "../../support/engine.ts";

/** Three files of 400 bytes wait for an account that has 100 free, and 900 in its trash. */
async function startFull(options = {}) {
  const h = await startHarness({ quotaBytes: 1000, ...options });
  const old = h.account.write("old", "x".repeat(900));
  await h.ask("files.trash", { ids: [old.id] });
  await h.ask("session.account", {});
  for (const name of "abc") h.write(name, name.repeat(400));
  await h.upload([..."abc"]);
  return h;
}

test("the status says once how much is missing, and how much the trash holds", async () => {
  const h = await startFull();
  expect((await h.status()).shortages).toEqual([
    { side: "remote", files: 3, bytes: 1200, missingBytes: 1100, trashBytes: 900 },
  ]);
});

test("held files go on within a second of anyone seeing room, as far as it reaches", async () => {
  const h = await startFull();
  h.account.quotaBytes += 750;
  await h.ask("session.account", {});
  h.clock.advance(1000);
  const { shortages } = await h.idle();
  expect(h.remote()).toHaveLength(2);
  expect(shortages).toMatchObject([{ files: 1 }]);
});

test("while files are held put.io is asked every 15 s, they are not tried in vain, and then the asking ends", async () => {
  const h = await startFull();
  const waitSeconds = async (seconds) => {
    const before = h.count("GET", "/v2/account/info");
    for (let second = 0; second < seconds; second++) {
      h.clock.advance(1000);
      await h.idle();
    }
    return h.count("GET", "/v2/account/info") - before;
  };
  const revisions = async () => (await h.jobs()).map(({ revision }) => revision);
  const held = await revisions();
  expect(await waitSeconds(30)).toBe(2);
  expect(await revisions()).toEqual(held);
  h.account.quotaBytes = 10_000;
  await waitSeconds(15);
  expect(h.remote()).toHaveLength(3);
  expect(await waitSeconds(20)).toBe(0);
});

test("files that were held when Putaway stopped go at its next start, if there is room", async () => {
  const h = await startFull();
  await h.restart(() => {
    h.account.quotaBytes = 10_000;
  });
  await h.settle(({ session }) => session.state === "signed-in");
  expect(h.remote()).toHaveLength(3);
});
