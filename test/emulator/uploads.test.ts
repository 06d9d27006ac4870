import { describe, expect, test } from "vitest";
import { connect, hexCrc } from "./client.ts";

describe("tus", () => {
  test("an upload in chunks becomes a file only with the last", async () => {
    const { account, begin, patch, offset, emulator, api } = await connect();
    const parent_id = account.mkdir("in").id;
    const url = await begin("é.txt", 9, { parent_id, "updated-at": "2020-01-02T05:04:05+02:00" });
    expect(url).toContain(`${emulator.url}/files/`);
    expect((await patch(url, 0, "1234")).headers.get("putio-file-id")).toBeNull();
    expect([account.files(), emulator.stats.unfinishedUploads, await offset(url)]).toEqual([[], 1, 4]);
    expect((await patch(url, 3, "4")).status).toBe(409);
    expect((await patch(url, 4, "too much")).status).toBe(413);

    const { status, headers } = await patch(url, 4, "56789");
    expect([status, headers.get("putio-file-crc32")]).toEqual([204, "cbf43926"]);
    expect((await api(`/files/${headers.get("putio-file-id")}`)).file).toMatchObject({
      name: "é.txt",
      parent_id,
      size: 9,
      created_at: "2026-03-01T10:00:00",
      updated_at: "2020-01-02T03:04:05",
    });
    expect(account.read("in/é.txt").toString()).toBe("123456789");
    expect(emulator.stats).toMatchObject({ unfinishedUploads: 0, uploadedBytes: 9, peakUploadsInFlight: 1 });
  });

  test("requests that break the protocol are refused", async () => {
    const { send, tus, create, begin } = await connect();
    expect((await send("/files/", { method: "POST" })).status).toBe(412);
    expect((await tus("POST", "/files", { "Upload-Length": 1 })).status).toBe(404);
    expect((await create("a", -1)).status).toBe(400);
    expect((await create("a", 1, {}, { "Upload-Metadata": "name a.txt" })).status).toBe(400);
    expect((await create("a", 1, { parent_id: 99 })).status).toBe(404);
    const url = await begin("a", 1);
    expect((await tus("PATCH", url, { "Upload-Offset": 0 }, "x")).status).toBe(415);
    expect((await tus("HEAD", url, { Authorization: "" })).status).toBe(401);
    expect((await tus("DELETE", url)).status).toBe(204);
    expect((await tus("HEAD", url)).status).toBe(404);
  });

  test.each([false, true])("an empty file is made once (at POST: %s)", async (emptyFileAfterPost) => {
    const { account, begin, patch } = await connect({
      behaviour: { emptyFileAfterPost, patchAfterFinish: "second-file" },
    });
    const url = await begin("empty", 0);
    expect(account.files()).toHaveLength(emptyFileAfterPost ? 1 : 0);
    const id = Number((await patch(url, 0, "")).headers.get("putio-file-id"));
    expect(account.files()).toEqual([{ id, path: "empty", size: 0, crc32: "00000000" }]);
  });

  test.each([
    ["keeps-bytes", 3],
    ["keeps-none", 0],
  ] as const)("an open PATCH locks the upload, and a broken one %s", async (brokenPatch, kept) => {
    const { account, emulator, begin, openPatch, patch, offset } = await connect({
      behaviour: { brokenPatch },
    });
    const url = await begin("a", 6);
    const open = openPatch(url, 6, "abc");
    await expect.poll(() => offset(url)).toBe(3);
    expect((await patch(url, 3, "def")).status).toBe(423);
    open.destroy();
    await expect.poll(() => emulator.stats.uploadsInFlight).toBe(0);
    expect(await offset(url)).toBe(kept);
    expect((await patch(url, kept, "abcdef".slice(kept))).headers.get("putio-file-crc32")).toBe(
      hexCrc("abcdef"),
    );
    expect(account.read("a").toString()).toBe("abcdef");
  });

  test.each([
    ["duplicate", ["a.txt", "a.txt"]],
    ["rename", ["a (1).txt", "a.txt"]],
    ["rename-random", [expect.stringMatching(/^a [A-Za-z0-9]{8}\.txt$/), "a.txt"]],
    ["rename-opaque", ["a.txt", "qqhvLCATOlSy58X8"]],
    ["refuse", ["a.txt"]],
  ] as const)("a taken name: %s", async (takenName, paths) => {
    const { account, upload } = await connect({ behaviour: { takenName } });
    account.write("a.txt", "old");
    await upload("a.txt", "new");
    expect(account.files().map((file) => file.path)).toEqual(paths);
  });

  test.each([
    ["offset", "id", [200, false, 204, 1]],
    ["offset-and-id", "second-file", [200, true, 204, 2]],
    [410, "error", [410, false, 403, 1]],
  ] as const)(
    "after finishing, HEAD gives %s and PATCH %s",
    async (headAfterFinish, patchAfterFinish, seen) => {
      const { account, emulator, begin, patch, tus } = await connect({
        behaviour: { headAfterFinish, patchAfterFinish },
      });
      const url = await begin("a", 1);
      emulator.inject({ method: "PATCH", action: { type: "lose-answer" } });
      await expect(patch(url, 0, "x")).rejects.toThrow();
      const head = await tus("HEAD", url);
      const { status } = await patch(url, 1, "");
      expect([head.status, head.headers.has("putio-file-id"), status, account.files().length]).toEqual(seen);
    },
  );

  test("uploads expire on demand and with age", async () => {
    const { emulator, clock, begin, patch } = await connect({
      behaviour: { expiredUploadStatus: 410, uploadLifetimeSeconds: 60 },
    });
    const first = await begin("a", 1);
    emulator.expireUploads();
    expect((await patch(first, 0, "x")).status).toBe(410);
    const second = await begin("a", 1);
    clock.now += 61_000;
    expect((await patch(second, 0, "x")).status).toBe(410);
  });

  test.each([
    ["post", [507, 404, 1]],
    ["mid-upload", [201, 507, 1]],
    ["finish", [201, 507, 1]],
    ["never", [201, 204, 2]],
  ] as const)("a full disk shows at: %s", async (fullDiskAt, seen) => {
    const { account, create, patch } = await connect({
      quotaBytes: 5,
      behaviour: { fullDiskAt, fullDiskStatus: 507 },
    });
    account.write("old", "12");
    account.write("old", "1");
    const created = await create("a", 3);
    const patched = await patch(created.headers.get("location") ?? "/refused", 0, "abc");
    expect([created.status, patched.status, account.files().length]).toEqual(seen);
  });

  test("an upload refused at its finish does not look finished", async () => {
    const { begin, patch, tus } = await connect({ behaviour: { nameErrorsAt: "finish" } });
    const url = await begin("a/b", 1);
    expect(await (await patch(url, 0, "x")).json()).toMatchObject({ error_type: "SLASH_IN_NAME" });
    expect((await tus("HEAD", url)).status).toBe(404);
  });

  test.each([
    ["refuse", 404, []],
    ["lands-in-root", 204, ["a"]],
    ["vanishes", 204, []],
  ] as const)("a parent deleted meanwhile: %s", async (parentDeleted, status, paths) => {
    const { account, begin, patch } = await connect({ behaviour: { parentDeleted } });
    const url = await begin("a", 1, { parent_id: account.mkdir("in").id });
    account.remove("in");
    expect((await patch(url, 0, "x")).status).toBe(status);
    expect(account.files().map((file) => file.path)).toEqual(paths);
  });

  test.each([
    [{}, " e\u0301%46\\", [" e\u0301%46-"]],
    [{ nameStorage: "nfc" }, "e\u0301", ["\u00e9"]],
    [{ nameStorage: "trimmed" }, " a ", ["a"]],
    [{ nameStorage: "percent-decoded" }, "a%46%", ["aF%"]],
    [{}, "é".repeat(128), []],
    [{ nameLimit: "characters" }, "é".repeat(255), ["é".repeat(255)]],
    [{ longUploadName: "cut" }, "é".repeat(300), ["é".repeat(127)]],
    [{ litter: "dropped" }, ".DS_Store", []],
  ] as const)("stored names with %j (%#)", async (behaviour, name, paths) => {
    const { account, upload } = await connect({ behaviour });
    await upload(name, "x");
    expect(account.files().map((file) => file.path)).toEqual(paths);
  });

  test("a large file keeps its size and checksum but not its bytes", async () => {
    const { account, upload, downloadUrl } = await connect({ keepContentUpTo: 1000 });
    const content = "0123456789".repeat(50_000);
    const id = Number((await upload("big", content)).headers.get("putio-file-id"));
    expect(account.files()).toEqual([{ id, path: "big", size: 500_000, crc32: hexCrc(content) }]);
    expect(() => account.read("big")).toThrow("keepContentUpTo");
    expect((await fetch(await downloadUrl(id))).status).toBe(501);
  });

  test("concatenation works only where OPTIONS offers it", async () => {
    const { account, emulator, tus, begin, create, patch } = await connect({ keepContentUpTo: 4 });
    const extensions = async () => (await tus("OPTIONS", "/files/")).headers.get("tus-extension");
    expect(await extensions()).toBe("creation,termination");
    emulator.behaviour.tusConcatenation = true;
    expect(await extensions()).toContain("concatenation");
    const pieces = ["abc", "d".repeat(70_001), "", "e"];
    const urls = [];
    for (const piece of pieces) {
      const url = await begin("", piece.length, {}, { "Upload-Concat": "partial" });
      await patch(url, 0, piece);
      urls.push(url);
    }
    expect((await create("all", 0, {}, { "Upload-Concat": `final;${urls.join(" ")}` })).status).toBe(201);
    expect(account.files()).toMatchObject([{ path: "all", size: 70_005, crc32: hexCrc(pieces.join("")) }]);
  });

  test("a torrent is stored only with no-torrent", async () => {
    const { account, upload } = await connect();
    await upload("kept.torrent", "x", { "no-torrent": "true" });
    await upload("started.torrent", "x", { torrent: "true" });
    expect(account.files()).toMatchObject([{ path: "kept.torrent" }]);
    expect(account.transfers).toMatchObject([{ name: "started.torrent" }]);
  });
});

describe("multipart", () => {
  test("stores a file, but starts a transfer for a torrent's name", async () => {
    const { account, multipart } = await connect();
    const parent_id = account.mkdir("in").id;
    expect((await multipart("ü.txt", "a\r\n--b", { parent_id })).file).toMatchObject({ parent_id, size: 6 });
    expect(account.read("in/ü.txt").toString()).toBe("a\r\n--b");
    expect((await multipart("a.magnet", "x")).transfer).toMatchObject({ status: "PREPARING_DOWNLOAD" });
    expect(await multipart("b", "x", { torrent: "true" })).toMatchObject({ error_type: "NotTorrent" });
    expect(account.files()).toHaveLength(1);
  });

  test("stores nothing from a body that is cut, malformed or too large", async () => {
    const { account, emulator, multipart, post } = await connect({ behaviour: { maxMultipartBytes: 2000 } });
    emulator.inject({ action: { type: "cut-during", afterBytes: 500 } });
    await expect(multipart("a", "x".repeat(1000))).rejects.toThrow();
    expect((await post("/files/upload", { file: "x" })).http).toBe(400);
    expect((await multipart("a", "x".repeat(2001))).http).toBe(413);
    expect(account.files()).toEqual([]);
  });
});
