import { execFileSync } from "node:child_process";
import { symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Effect, Result } from "effect";
import { describe, expect, test } from "vitest";
import { readPathList } from "../../src/main/cli/path-list.ts";
import { parseSettings, readSettings } from "../../src/main/settings/settings-file.ts";
import { ignoreRulesOf, readIgnoreFile } from "../../src/main/sync/scan/ignore-rules.ts";
import { decodeText } from "../../src/main/system/text-file.ts";
import { parseRate } from "../../src/shared/rate.ts";
import { defaultSettings } from "../../src/shared/settings.ts";
import { parseToken } from "../../src/shared/token-text.ts";
import { scratchFolder, startHarness } from "../support/engine.ts";
import { encodings } from "./encodings.ts";

const run = Effect.runPromise;

function saved(name: string, content: string | Buffer, folder = scratchFolder()) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

async function ignoredBy(content: (root: string) => string | Buffer, keys: string[]) {
  const root = scratchFolder();
  saved(".putawayignore", content(root), root);
  const rules = ignoreRulesOf(await run(readIgnoreFile(root)));
  return keys.filter((key) => rules.ignores(key, false));
}

const forms = Object.entries({
  ...encodings,
  CRLF: (text: string) => Buffer.from(text.replaceAll("\n", "\r\n")),
  "blank lines": (text: string) => Buffer.from(`\n${text.replaceAll("\n", "\n \n\n")}`),
  "no last newline": (text: string) => Buffer.from(text.trimEnd()),
  "files that were joined": (text: string) => Buffer.from(text.replace(/^(?=.)/gm, "\uFEFF")),
});

describe.each(forms)("saved as %s", (_, save) => {
  // The first byte of 一 in UTF-16LE is zero, and 日本語 has no zero byte at all.
  test.each(["一月", "日本語", "plain"])("a list that begins with %s", async (first) => {
    const list = saved("list", save(`${first}/a.txt\n"C:\\My Files\\café.jpg"\n`));
    expect(await run(readPathList(list))).toEqual([`${first}/a.txt`, "C:\\My Files\\café.jpg"]);
  });

  test("ignore rules", async () => {
    const rules = (root: string) =>
      save(`一月\n*.log\n!keep.log\n"My Notes"\n./top\n"${join(root, "a", "[1].txt")}"\n`);
    const ignored = ["一月", "a.log", "a/My Notes", "top", "a/[1].txt"];
    expect(await ignoredBy(rules, [...ignored, "keep.log", "a/top", "a/1.txt", "b/a/[1].txt"])).toEqual(
      ignored,
    );
  });

  test("settings", async () => {
    const file = saved("settings.json", save('{\n"defaultFolder": "Café",\n"uploadLimit": "1,5M"\n}\n'));
    expect(await run(readSettings(file))).toEqual({
      ...defaultSettings,
      defaultFolder: "Café",
      uploadLimit: "1,5M",
    });
  });
});

test(".magnet files in every form start their links, and a stray line is named", async () => {
  const h = await startHarness();
  const links = forms.map(([, save], index) => {
    const link = `magnet:?xt=urn:btih:${String(index).padStart(40, "0")}&dn=café`;
    h.write(`${index}.magnet`, save(`"${link}"\n`));
    return link;
  });
  h.write("bad.magnet", "\r\nmagnet:?xt=urn:btih:1\r\nmy notes\r\n");
  await h.ask("queue.send", {
    paths: [...links.keys(), "bad"].map((name) => h.path(`${name}.magnet`)),
    links: [],
  });
  await h.settle();
  expect(h.account.transfers.map(({ url }) => url).sort()).toEqual(links);
  expect((await h.jobs()).flatMap(({ transfer }) => transfer.problem?.message ?? [])).toEqual([
    "Line 3 is not a link.",
  ]);
});

test.each([
  ["a code page", Buffer.from("a\r\ncafé\r\n", "latin1"), "Line 2 is not UTF-8"],
  ["find -print0", Buffer.from("a\0long name.txt\0"), "Line 1 holds zero bytes"],
  ["UTF-16 with no sign of it", Buffer.from("фото", "utf16le"), "Line 1 holds control codes"],
  ["half a character", Buffer.from("\uFEFFa\n\uD83D", "utf16le"), "Line 2 holds control codes or damaged"],
  ["half a code unit", Buffer.from("\uFEFFab", "utf16le").subarray(0, 5), "cut short"],
])("%s is refused, not guessed at", (_, bytes, reason) => {
  expect(decodeText(bytes)).toMatchObject({ failure: { reason: expect.stringContaining(reason) } });
});

test.each([
  [() => '"C:\\Elsewhere\\Secret"', "Line 2 is a full path to nothing inside"],
  [(root: string) => `"${root}-other/a"`, "Line 2 is a full path to nothing inside"],
  [(root: string) => join(root, "Secret"), "Line 2 looks like a full path. Write /Secret,"],
  [() => "build\\cache", "Line 2 has a backslash"],
  [() => "build\\", "Line 2 has a backslash"],
])("an ignore rule that would match nothing stops the pair (%#)", async (line, advice) => {
  await expect(ignoredBy((root) => `# C:\\a comment\n${line(root)}`, [])).rejects.toMatchObject({
    problem: { code: "ignore-rules", recoverySuggestion: expect.stringContaining(advice) },
  });
});

test("gitignore's own escapes still work", async () => {
  expect(await ignoredBy(() => "\\#a\n\\!b\nc\\ d\n", ["#a", "!b", "c d", "e"])).toEqual(["#a", "!b", "c d"]);
});

test.skipIf(process.platform === "win32").each([
  ["a link to a file that is missing", (path: string) => symlinkSync("gone", path)],
  ["not a regular file", (path: string) => execFileSync("mkfifo", [path])],
])("an ignore file that is %s stops the pair", async (reason, make) => {
  const root = scratchFolder();
  make(join(root, ".putawayignore"));
  expect((await run(Effect.flip(readIgnoreFile(root)))).problem.recoverySuggestion).toContain(reason);
});

const pair = (local: string, remote = "Sync", id = "0123456789ab") => ({
  id,
  local,
  remote,
  mode: "backup",
  accountId: 1,
});
const withPairs = (...folders: object[]) => JSON.stringify({ folders }, null, 2);

test.each([
  ['{\n"theme": "dark",\n"concurency": 2\n}', 'Line 3: There is no setting called "concurency".'],
  ['{\n"concurrency": "8"\n}', 'Line 2, "concurrency": Expected number.'],
  ['{\n\n"uploadLimit": "fast"\n}', 'Line 3, "uploadLimit": "fast" is not a speed.'],
  ['{\n"defaultFolder": "Backups\\new"\n}', "Line 2 has a single backslash."],
  ['{\n"folders": [{\n"local": "C:\\Users\\me"}]}', "Line 3 has a single backslash."],
  ['{\n"folders": [{\n"local": ""/home/me""}]}', "not valid JSON at line 3."],
  ['{\n"folders": [],\n"folders": []\n}', 'Line 3 sets "folders" again.'],
  ['{\n// faster\n"concurrency": 8\n}', "not valid JSON at line 2."],
  ['{\n"concurrency": NaN\n}', "not valid JSON at line 2."],
  ['{\n"concurrency": 8,\n}', "not valid JSON at line 3."],
  ["\n", "It is empty."],
  [withPairs({ ...pair("/a"), mode: "both" }), 'Line 7, "mode": Expected'],
  [withPairs({ ...pair("/a"), pasued: true }), 'Line 9: There is no setting called "pasued".'],
  [withPairs({ ...pair("/a"), mode: undefined }), 'Line 3, "mode": Missing key.'],
  [withPairs(pair("/a", "a/../b")), 'Line 6, "remote": "a/../b" is not a put.io folder.'],
  ...["~/Photos", "Photos", '"/home/me"'].map((local) => [
    withPairs(pair(local)),
    `Line 5, "local": Write the folder's full path`,
  ]),
  [withPairs(pair("/a/b", "A"), pair("/c/../a", "B", "ba9876543210")), "overlaps"],
  [withPairs(pair("/a", "A/B"), pair("/b", "./A", "ba9876543210")), "overlaps"],
])("settings that were edited wrongly (%#) say where and why", (text, reason) => {
  expect(Result.merge(parseSettings(text))).toContain(reason);
});

test("the slashes of a pair that was edited by hand are tidied", () => {
  const root = scratchFolder();
  const { folders } = Result.getOrThrow(parseSettings(withPairs(pair(`${root}//a/`, "/Docs//Notes/"))));
  expect(folders).toEqual([pair(join(root, "a"), "Docs/Notes")]);
});

test("rates and tokens read as people type them", () => {
  const rates = ["2 MB/s", "2 mb/s", "2\u00A0M", "500k", "1,5M"].map((text) => Result.merge(parseRate(text)));
  expect(rates).toEqual([2_097_152, 2_097_152, 2_097_152, 512_000, 1_572_864]);
  expect(Result.merge(parseRate("2 Mb/s"))).toContain("in bits");
  const tokens = ['"Bearer AB12"', 'Bearer "AB12"', " “AB12”\r\n"].map((text) =>
    Result.merge(parseToken(text)),
  );
  expect(tokens).toEqual(["AB12", "AB12", "AB12"]);
});
