import { describeProblem, type Problem } from "../../shared/problem.ts";

/** Control characters and direction overrides: in a name, they could rewrite the terminal or fake a line. */
const unprintable = /[\p{Cc}\u2028\u2029\p{Bidi_Control}]/gu;

export const printable = (text: string): string =>
  text.replace(unprintable, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);

export const say = (line = ""): void => void process.stdout.write(`${printable(line)}\n`);

export const warn = (line: string): void => void process.stderr.write(`${printable(line)}\n`);

/** Commander quotes the arguments that it refuses. Only its own line breaks are kept. */
export function warnOfUsage(message: string): void {
  for (const line of message.trimEnd().split(/\n(?=\(Did you mean [\w ,-]+\?\)$)/)) warn(line);
}

/** The escapes that `printable` writes are JSON's own, so the value is unchanged. */
export const sayJson = (value: object): void => say(JSON.stringify(value));

/** A problem in the command line's words. */
export const explain = (problem: Problem): string =>
  problem.code === "sign-in"
    ? `${problem.message} Run "putaway login", or set PUTIO_TOKEN to a valid token.`
    : describeProblem(problem);

export function localTime(iso: string): string {
  const time = new Date(iso);
  return new Date(time.getTime() - time.getTimezoneOffset() * 60_000)
    .toISOString()
    .slice(0, 19)
    .replace("T", " ");
}
