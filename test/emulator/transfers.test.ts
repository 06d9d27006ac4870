import { expect, test } from "vitest";
import { magnetOf, show } from "../support/links.ts";
import { connect } from "./client.ts";

const url = magnetOf("Show");

async function start(options = {}) {
  let now = 0;
  const client = await connect({ now: () => now, ...options });
  const add = async (link = url) => (await client.post("/transfers/add", { url: link })).transfer;
  const at = async (seconds, { id }) => {
    now = seconds * 1000;
    return (await client.api(`/transfers/${id}`)).transfer;
  };
  return { ...client, add, at, account: client.emulator.account };
}

test("a transfer moves through its states, and leaves its files", async () => {
  const { account, add, at } = await start();
  account.fetcher.offer(url, { ...show, seconds: 10 });
  const transfer = await add();
  expect(transfer).toMatchObject({
    name: url,
    status: "PREPARING_DOWNLOAD",
    type: "N/A",
    size: null,
    hash: null,
  });
  expect(await at(5, transfer)).toMatchObject({
    name: "Show",
    status: "DOWNLOADING",
    percent_done: 50,
    estimated_time: 5,
    file_id: null,
  });
  const finished = await at(10, transfer);
  expect(finished).toMatchObject({
    status: "COMPLETED",
    file_id: account.find("Show").id,
    down_speed: 1,
    userfile_exists: true,
  });
  account.remove("Show");
  expect(await at(11, transfer)).toEqual({ ...finished, userfile_exists: false });
});

test("a magnet that nobody seeds stalls, and a dead address fails until it is retried", async () => {
  const { add, at, post } = await start();
  const [magnet, address] = [await add(), await add("https://example.invalid/a")];
  expect(await at(1e6, magnet)).toMatchObject({ status: "DOWNLOADING", size: 0 });
  expect(await at(1e6, address)).toMatchObject({ status: "ERROR", error_message: expect.any(String) });
  expect((await post("/transfers/retry", { id: address.id })).transfer.status).toBe("IN_QUEUE");
  expect((await post("/transfers/retry", { id: magnet.id })).http).toBe(403);
});

test("a repeat is accepted, or refused", async () => {
  const { emulator, account, add, at, post } = await start();
  account.fetcher.offer(url, { ...show, seconds: 1 });
  const [first] = [await add(), await add()];
  await at(1, first);
  expect(account.folders().filter((path) => !path.includes("/"))).toEqual([
    "Show",
    expect.stringMatching(/^Show \w{8}$/),
  ]);
  emulator.behaviour.repeatedLink = "refused";
  expect(await post("/transfers/add", { url })).toMatchObject({
    http: 400,
    extra: { existing_id: first.id },
  });
  expect((await post("/transfers/add")).error_type).toBe("EMPTY_URL");
});

test("the list is newest first and paged, and clean with no ids takes every finished one", async () => {
  const { emulator, account, add, api, post } = await start();
  account.fetcher.offer(url, show);
  const ids = [await add(), await add(), await add()].map(({ id }) => id);
  const first = await api("/transfers/list?per_page=2");
  const second = await post("/transfers/list/continue?per_page=2", { cursor: first.cursor });
  expect([...first.transfers, ...second.transfers].map(({ id }) => id)).toEqual(ids.toReversed());
  expect(await api("/transfers/list")).not.toHaveProperty("cursor");
  account.fetcher.complete(account.transfers[1]);
  expect((await post("/transfers/clean")).deleted_ids).toEqual([ids[1]]);
  expect(emulator.violations.splice(0)).toHaveLength(1);
});
