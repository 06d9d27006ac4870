import { Socket } from "node:net";
import { Result, Schema } from "effect";
import fc from "fast-check";
import { expect, test } from "vitest";
import { printable } from "../../src/main/cli/output.ts";
import { readLaunchArguments } from "../../src/main/desktop/launch-arguments.ts";
import { ClientMessage, readMessages, toLine } from "../../src/main/engine/socket/protocol.ts";
import { rateLimitWait } from "../../src/main/putio/gate.ts";
import { toRemoteFile } from "../../src/main/putio/remote-file.ts";
import { formatSettings, parseSettings } from "../../src/main/settings/settings-file.ts";
import { ignoreRulesOf } from "../../src/main/sync/scan/ignore-rules.ts";
import { decodeText, listedLines } from "../../src/main/system/text-file.ts";
import { rootFolderId } from "../../src/shared/ids.ts";
import { linksIn, nameOfLink } from "../../src/shared/link.ts";
import { parseRate } from "../../src/shared/rate.ts";
import { parseRemotePath } from "../../src/shared/remote-path.ts";
import { defaultSettings, TimetableRule } from "../../src/shared/settings.ts";
import { parseToken } from "../../src/shared/token-text.ts";
import { encodings } from "./encodings.ts";

const holds = <A>(inputs: fc.Arbitrary<A>, check: (input: A) => void) =>
  fc.assert(
    fc.property(inputs, (input) => void check(input)),
    { seed: 6, numRuns: 400 },
  );

/** Mostly the parser's own words, since pure noise never gets past its first check. */
const junk = (...words: string[]) =>
  fc.string({
    maxLength: 8,
    unit: fc.oneof(
      { weight: 6, arbitrary: fc.constantFrom(...words) },
      { weight: 1, arbitrary: fc.constantFrom(" ", "\n", "\r", "\0", "\uD800", "\uFEFF", "\\", '"', "%") },
      { weight: 1, arbitrary: fc.string({ unit: "binary", minLength: 1, maxLength: 2 }) },
    ),
  });

/** Nothing throws, and what is accepted reads the same once it is written out. */
function roundTrips<A>(
  inputs: fc.Arbitrary<string>,
  parse: (text: string) => Result.Result<A, string>,
  write: (value: A) => string,
) {
  const outcomes = new Set<string>();
  holds(inputs, (text) => {
    const read = parse(text);
    outcomes.add(read._tag);
    if (Result.isSuccess(read)) expect(parse(write(read.success))).toEqual(read);
    else expect(read.failure).toMatch(/\.$/);
  });
  expect([...outcomes].sort()).toEqual(["Failure", "Success"]);
}

test("rates", () =>
  roundTrips(junk("0", "1", "500", "9999999", ".", ",", "k", "M", "B", "/s", "e9", "-"), parseRate, String));

test("remote paths", () => roundTrips(junk("/", "//", ".", "..", "a", "é"), parseRemotePath, String));

test("tokens", () => roundTrips(junk("Bearer ", "token ", '"', "'", "AB12", "\u200B"), parseToken, String));

test("settings", () => {
  const value = fc.oneof(fc.jsonValue({ maxDepth: 2 }), junk("2M", "a/b", "\t", "\\n", "dark"));
  const key = fc.constantFrom(...Object.keys(defaultSettings), "version", "__proto__", "");
  const whole = fc
    .dictionary(key, value, { maxKeys: 2 })
    .map((settings) => JSON.stringify(settings, null, 1));
  const damaged = fc
    .tuple(whole, fc.nat(40), junk("{", "[", ",", ":"))
    .map(([text, at, extra]) => text.slice(0, at) + extra + text.slice(at + 1));
  roundTrips(fc.oneof(whole, damaged), parseSettings, formatSettings);
});

test("links", () =>
  holds(
    fc.tuple(
      fc.constantFrom("magnet:?", "http://", "HTTPS://a/", ""),
      junk("dn=", "&", "a", "/", "%E9", ":", "@", "["),
    ),
    (parts) => {
      const links = linksIn(parts.join(""));
      expect(links.map(nameOfLink)).not.toContain("");
      expect(linksIn(links.join("\n"))).toEqual(links);
    },
  ));

test("ignore rules", () =>
  holds(junk("*", "**", "/", "[", "]", "-", "!", "a", "z", "(", "\\", "^", "?"), (text) => {
    expect(ignoreRulesOf(`${text}\nsecret`).ignores("a/secret", false)).toBe(true);
  }));

test("any bytes are refused, or are text that reads the same as UTF-8", () =>
  holds(fc.array(fc.oneof(fc.constantFrom(0, 10, 13, 97, 0xfe, 0xff, 0xd8), fc.nat(255))), (bytes) => {
    const read = decodeText(Buffer.from(bytes));
    if (Result.isSuccess(read)) expect(decodeText(Buffer.from(read.success))).toEqual(read);
    else expect(read.failure.reason).toContain("Save it as UTF-8.");
  }));

test("lines in any script survive every encoding", () =>
  holds(fc.array(fc.string({ unit: "grapheme" }), { minLength: 1 }), (lines) => {
    const text = `${lines.join("\n")}\n`;
    for (const encode of Object.values(encodings))
      expect(decodeText(encode(text))).toEqual(Result.succeed(text));
  }));

test("launch arguments", () => {
  const words = fc.array(fc.oneof(junk("-", "a"), fc.constantFrom("send", "--")));
  holds(fc.tuple(words, fc.boolean()), ([given, namesApp]) => {
    const { items } = readLaunchArguments(given, namesApp);
    expect(given).toEqual(expect.arrayContaining(items));
    expect(readLaunchArguments(["send", "--", ...items], false)).toEqual({
      switches: [],
      items,
      isSend: true,
    });
  });
});

test("socket messages arrive whole, however they are cut and whatever lies between them", () => {
  const message = fc.record({ id: fc.nat(), call: junk("é", "😀", "\n") });
  const noise = junk("{", "}", '"id"', ":", "1").map((text) => text.replaceAll("\n", ""));
  holds(fc.tuple(fc.array(fc.oneof(message, noise)), fc.integer({ min: 1, max: 40 })), ([sent, size]) => {
    const socket = new Socket();
    const heard: unknown[] = [];
    readMessages(socket, ClientMessage, {
      message: (each) => heard.push(each),
      malformed: () => heard.push("malformed"),
      tooLarge: () => heard.push("too large"),
    });
    const bytes = Buffer.from(
      sent.map((each) => (typeof each === "string" ? `${each}\n` : toLine(each))).join(""),
    );
    for (let at = 0; at < bytes.length; at += size) socket.emit("data", bytes.subarray(at, at + size));
    expect(heard).toEqual(sent.map((each) => (typeof each === "string" ? "malformed" : each)));
  });
});

test("rate-limit headers give a wait between a second and an hour", () => {
  const now = Date.UTC(2026, 0, 1);
  const header = junk("0", "9", "1767225700", "-", ".", "e99", "Infinity", "Thu, 01 Jan 2026 00:10:00 GMT");
  holds(
    fc.record({ "retry-after": header, "x-ratelimit-reset": header }, { requiredKeys: [] }),
    (headers) => {
      expect(rateLimitWait(headers, now)).toSatisfy((wait) => wait >= 1000 && wait <= 3_600_000);
    },
  );
  expect(rateLimitWait({ "retry-after": "2.5" }, now)).toBe(2500);
});

test("put.io's times", () => {
  const file = { id: rootFolderId, parent_id: null, name: "a", size: 1, file_type: "FILE" };
  const secondsOf = (text: string) => toRemoteFile({ ...file, updated_at: text }).updatedAt;
  holds(junk("2026-01-31", "T", " ", "10:20:30", "Z", "+02:00", "9"), (text) => {
    expect(secondsOf(text)).toSatisfy((seconds) => seconds === null || Number.isSafeInteger(seconds));
  });
  holds(fc.nat(2 ** 32), (seconds) => {
    const time = new Date(seconds * 1000).toISOString().slice(0, 19);
    expect([time, `${time}Z`, time.replace("T", " ")].map(secondsOf)).toEqual([seconds, seconds, seconds]);
  });
  expect(["1", "12/1"].map(secondsOf)).toEqual([null, null]);
});

test("a time of day is accepted only if a clock shows it", () =>
  holds(fc.oneof(junk("0", "2", ":"), fc.stringMatching(/^\d\d:\d\d$/)), (time) => {
    const shown = new Date(`2026-01-01T${time}Z`).toJSON()?.slice(11, 16);
    expect(Schema.is(TimetableRule.fields.from)(time)).toBe(shown === time);
  }));

test("printed text holds nothing that steers a terminal, and JSON keeps its value", () =>
  holds(
    junk("\u001B[2J", "\u009B", "\u007F", "\u202E", "\u2067", "\u200F", "\u061C", "\u2028", "a"),
    (text) => {
      expect(printable(text)).not.toMatch(/[\p{Cc}\u061C\u200F\u2028\u202E\u2067]/u);
      expect(JSON.parse(printable(JSON.stringify(text)))).toBe(text);
    },
  ));

// A pattern that backtracks over these takes minutes, and so fails by the test's timeout.
test.each([" ", "\r", '"', "1", "/", "[", "\\"])("half a million of %j hang no parser", (character) => {
  const text = `1${character.repeat(500_000)}x`;
  const refusals = [
    parseRate(text),
    parseToken(text),
    parseSettings(text.slice(1)),
    parseRemotePath(`${text}/..`),
  ];
  expect(refusals.map(({ _tag }) => _tag)).toEqual(Array(4).fill("Failure"));
  expect(
    listedLines(Result.getOrThrow(decodeText(Buffer.from(text))))
      .at(-1)
      ?.at(-1),
  ).toBe("x");
  expect(linksIn(text)).toEqual([]);
});
