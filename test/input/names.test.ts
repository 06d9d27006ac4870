import { writeFileSync } from "node:fs";
import { Effect } from "effect";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { program } from "../../src/main/cli/program.ts";
import { readSendItems } from "../../src/main/engine/send-items.ts";
import { mayReceiveToken } from "../../src/main/putio/endpoints.ts";
import { listen, startClient } from "../support/client.ts";
import { type SyncHarness, startSyncHarness } from "../support/sync.ts";

describe.skipIf(process.platform !== "linux")("two names that are not valid UTF-8", () => {
  async function withMisnamed() {
    const h = await startSyncHarness();
    h.write("in/good", "good");
    for (const byte of [0xe8, 0xe9])
      writeFileSync(Buffer.concat([Buffer.from(h.path("in/caf")), Buffer.of(byte)]), "x");
    return h;
  }
  const reported = async (h: SyncHarness) =>
    (await h.jobs()).flatMap(({ transfer }) => transfer.problem?.code ?? []);

  test("are each reported in a folder", async () => {
    const h = await withMisnamed();
    await h.upload(["in"]);
    expect([h.remote(), await reported(h)]).toEqual([
      [["in/good", "good"]],
      ["name-encoding", "name-encoding"],
    ]);
  });

  test("are each reported in a pair", async () => {
    const h = await withMisnamed();
    const { skipped } = await h.ask("folders.details", { id: await h.pair("two-way") });
    expect(skipped.map(({ problem }) => problem.code)).toEqual(["name-encoding", "name-encoding"]);
    expect([h.there(), (await h.folder()).state]).toEqual([[["in/good", "good"]], "attention"]);
  });

  test("are reported for what they are as an argument, which Node has already decoded", async () => {
    const h = await withMisnamed();
    await h.upload(["in/caf\uFFFD"]);
    const { problems } = await Effect.runPromise(readSendItems(["in/caf\uFFFD"], h.path()));
    expect([...(await reported(h)), ...problems.map(({ code }) => code)]).toEqual([
      "name-encoding",
      "name-encoding",
    ]);
  });
});

test.skipIf(process.platform === "win32")("a name cannot add a header or a form field", async () => {
  const h = await startSyncHarness();
  const name = 'a"; name="parent_id"\r\nX-Extra: 1\r\n\r\n--,parent_id OQ==&b=%0A é';
  h.write(`${name}/${name}`, "text");
  h.write(`${name}.torrent`, "d4:infod4:name1:aee");
  await h.ask("queue.send", { paths: [h.path(name), h.path(`${name}.torrent`)], links: [] });
  await h.settle();
  expect(h.remote()).toEqual([[`Putaway/${name}/${name}`, "text"]]);
  expect(h.account.transfers.map((transfer) => transfer.name)).toEqual([`${name}.torrent`]);
});

test.each([
  [["upload", "--\u001B[2J\nsent\u202E"], "error: unknown option '--\\u001b[2J\\u000asent\\u202e'\n"],
  [["upload", "--jsno"], "error: unknown option '--jsno'\n(Did you mean --json?)\n"],
])("the refused arguments %j are printed as text", async (words, expected) => {
  const write = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  onTestFinished(() => write.mockRestore());
  await expect(program.parseAsync(words, { from: "user" })).rejects.toThrow();
  expect(write.mock.calls.map(([text]) => text).join("")).toBe(`${expected}Add --help to see the usage.\n`);
});

test.each([301, 302, 303, 307, 308])(
  "an upload that is redirected by %i goes nowhere else",
  async (status) => {
    const reached = vi.fn((_, response) => response.end());
    const foreign = await listen(reached);
    const { url } = await listen((_, response) =>
      response.writeHead(status, { Location: foreign.url }).end(),
    );
    const { tus, failureOf } = await startClient(url);
    const append = tus.append(`${url}/files/1`, { offset: 0, length: 1 }, (write) => write(Buffer.from("x")));
    expect(await failureOf(append)).toMatchObject({ _tag: "ApiError", status });
    expect(reached).not.toHaveBeenCalled();
  },
);

test("an origin that only looks like ours may not receive the token", async () => {
  const [ours, other] = [await listen(), await listen()];
  const endpoints = { api: ours.url, upload: ours.url, socket: null };
  const locations = ["/files/1", other.url.slice("http:".length), `${ours.url}@${new URL(other.url).host}`];
  expect(locations.map((text) => mayReceiveToken(endpoints, new URL(text, ours.url)))).toEqual([
    true,
    false,
    false,
  ]);
});
