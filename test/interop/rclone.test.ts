import { randomBytes } from "node:crypto";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { startEmulator } from "../../src/emulator/index.ts";
import { connectRclone } from "../support/rclone.ts";
import { makeCertificate } from "../support/tls.ts";
import { needs } from "../support/tools.ts";

const modified = new Date("2021-02-03T04:05:06Z");
const files = {
  "a.txt": Buffer.from("hello"),
  "deep/er/résumé 1.bin": randomBytes(300_000),
  empty: Buffer.alloc(0),
  "kept.torrent": Buffer.from("d4:infoe"),
};

async function setUp() {
  needs("rclone", "openssl");
  const certificate = makeCertificate();
  const emulator = await startEmulator({ tls: certificate });
  const rclone = await connectRclone(emulator, certificate);
  const local = mkdtempSync(join(tmpdir(), "putaway-rclone-"));
  onTestFinished(async () => {
    await emulator.close();
    await rclone.close();
    certificate.remove();
    rmSync(local, { recursive: true });
  });
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(local, path)), { recursive: true });
    writeFileSync(join(local, path), content);
    utimesSync(join(local, path), modified, modified);
  }
  const run = (...args: string[]) => rclone.run(...args, "--retries=1");
  return { emulator, account: emulator.account, local, run };
}

test("rclone copies up, and its check tells a match from a change", async () => {
  const { account, local, run } = await setUp();
  await run("copy", local, "p:in");
  expect(account.files().map((file) => file.path)).toEqual(Object.keys(files).map((path) => `in/${path}`));
  for (const [path, content] of Object.entries(files)) {
    expect(account.read(`in/${path}`).equals(content)).toBe(true);
    expect(account.find(`in/${path}`)?.updatedAt).toEqual(modified);
  }
  expect((await run("check", local, "p:in")).stderr).toContain("4 matching files");
  account.write("in/a.txt", "jello");
  await expect(run("check", local, "p:in")).rejects.toThrow(/a\.txt: crc-?32 differ/i);
});

test("rclone resumes an upload that was cut", async () => {
  const { emulator, account, local, run } = await setUp();
  const fault = emulator.inject({ method: "PATCH", action: { type: "cut-during", afterBytes: 100_000 } });
  await run("copy", join(local, "deep/er"), "p:");
  expect([fault.hits, emulator.stats.uploadedBytes]).toEqual([1, 300_000]);
  expect(account.read("résumé 1.bin").equals(files["deep/er/résumé 1.bin"])).toBe(true);
});

test("rclone downloads whole files and ranges", async () => {
  const { emulator, account, local, run } = await setUp();
  account.write("out/b.txt", "0123456789");
  await run("copy", "p:out", local);
  expect(readFileSync(join(local, "b.txt"), "utf8")).toBe("0123456789");
  expect((await run("cat", "p:out/b.txt", "--offset=3", "--count=4")).stdout).toBe("3456");
  expect(emulator.violations).toEqual([]);
});

test("rclone pages through a long listing", async () => {
  const { account, run } = await setUp();
  for (let index = 0; index < 2500; index++) account.write(`many/${index}`, "x");
  expect(JSON.parse((await run("size", "p:many", "--json")).stdout)).toMatchObject({ count: 2500 });
});

test("rclone moves, touches, copies and deletes", async () => {
  const { account, run } = await setUp();
  const { id } = account.write("a/old.txt", "x");
  await run("moveto", "p:a/old.txt", "p:b/new.txt");
  await run("touch", "p:b/new.txt", "--timestamp=2021-02-03T04:05:06");
  expect(account.find("b/new.txt")).toMatchObject({ id, updatedAt: modified });
  await run("copyto", "p:b/new.txt", "p:a/copy.txt");
  await run("delete", "p:b");
  expect(account.files()).toMatchObject([{ path: "a/copy.txt" }]);
  expect(account.trashed()).toMatchObject([{ path: "b/new.txt" }]);
});
