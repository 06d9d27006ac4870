import { resolve } from "node:path";
import { InvalidArgumentError } from "commander";
import { Result } from "effect";
import { parseRate } from "../../shared/rate.ts";
import { parseRemotePath } from "../../shared/remote-path.ts";

const orComplain = <A>(result: Result.Result<A, string>): A =>
  Result.getOrThrowWith(result, (reason) => new InvalidArgumentError(reason));

export const rate = (text: string): number => orComplain(parseRate(text));

export const remotePath = (text: string): string => orComplain(parseRemotePath(text));

/** An unset shell variable must not pair a folder with the whole account. */
export const namedRemotePath = (text: string): string =>
  text.trim() === "" ? orComplain(Result.fail('Name a folder, or "/" for all of put.io.')) : remotePath(text);

export const wholeNumber =
  (lowest: number, highest = Number.MAX_SAFE_INTEGER) =>
  (text: string): number => {
    const value = /^\d+$/.test(text.trim()) ? Number(text) : Number.NaN;
    if (value >= lowest && value <= highest) return value;
    const range =
      highest === Number.MAX_SAFE_INTEGER ? `of ${lowest} or more` : `from ${lowest} to ${highest}`;
    throw new InvalidArgumentError(`Use a whole number ${range}.`);
  };

export const numbers = (text: string, earlier: number[] = []): number[] => [...earlier, wholeNumber(1)(text)];

/** An unset shell variable must not mean the current folder. */
export const localPath = (text: string): string =>
  text === "" ? orComplain(Result.fail('Name a path, or "." for the current folder.')) : resolve(text);
