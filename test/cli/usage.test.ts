import { Result } from "effect";
import { expect } from "vitest";
import { parseSettings } from "../../src/main/settings/settings-file.ts";
import { test, until } from "../support/cli.ts";

test.for([
  [["upload"], "Nothing to upload"],
  [["upload", ""], "One of the paths is empty"],
  [["upload", "a", "--concurrency", "0"], "from 1 to 64"],
  [["upload", "a", "--limit", "fast"], "is not a speed"],
  [["upload", "a", "--on-conflict", "merge"], "keep-both, replace, skip"],
  [["upload", "a", "--to", "../up"], "is not a put.io folder"],
  [["upload", "a", "--dry-run", "--report", "r.csv"], "cannot be used with"],
  [["upload", "--from-file", "gone"], "Cannot read the list"],
  [["pause", "99"], "no such job"],
  [["uplod"], "Did you mean upload"],
] as const)("%j is wrong usage", async ([args, message], { cli }) => {
  expect(await cli.run([...args])).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  expect(cli.emulator.requests).toEqual([]);
});

test("every command has --help", async ({ cli }) => {
  const { stdout } = await cli.run(["--help"]);
  const names = stdout.match(/(?<=^ {2})(?!help)[a-z]+/gm) ?? [];
  expect(names).toEqual(expect.arrayContaining(["upload", "status", "cancel", "login", "demo"]));
  for (const name of names) {
    const help = await cli.run([name, "--help"]);
    expect(help).toMatchObject({ code: 0, stdout: expect.stringContaining(`Usage: putaway ${name}`) });
  }
});

test("the demo uses its own emulator, and every sample arrives", async ({ cli }) => {
  expect(await cli.run(["demo"])).toMatchObject({
    code: 0,
    lines: expect.arrayContaining([
      "The emulator holds 18 files. 18 of 18 match the originals by CRC32.",
      "2 of the link's 2 files are on this computer, byte for byte.",
    ]),
  });
  expect(cli.emulator.requests).toEqual([]);
});

test("a stopped demo does not offer to resume", async ({ cli }) => {
  const demo = cli.start(["demo"]);
  await until(() => demo.output.stdout.includes("sent "));
  const { code, stderr } = await demo.stop("SIGINT");
  expect([code, stderr.trimEnd().split("\n").at(-1)]).toEqual([130, "Stopped. The demo keeps nothing."]);
});

test.for([
  ['{ "concurency": 2 }', 'Line 1: There is no setting called "concurency".'],
  ['{ "concurrency": 0 }', 'Line 1, "concurrency": Expected a value between 1 and 64.'],
  ["[]", 'It must hold one object, such as { "concurrency": 8 }.'],
] as const)("the settings %s are explained", ([text, reason]) => {
  expect(parseSettings(text)).toEqual(Result.fail(reason));
});
