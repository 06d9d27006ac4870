import { hash } from "node:crypto";

/** Which names a disk can hold. */
export interface NameRules {
  /** Characters that no name may have. U+0001 stands for every control character. */
  readonly forbidden: string;
  readonly forbiddenLast: string;
  /** Whether CON, NUL and their like are taken. */
  readonly reservesDevices: boolean;
  readonly maxLength: number;
  /** Or else UTF-16 units. */
  readonly countsBytes: boolean;
}

export const windowsRules: NameRules = {
  forbidden: '<>:"|?*\\\x01',
  forbiddenLast: ". ",
  reservesDevices: true,
  maxLength: 255,
  countsBytes: false,
};

/** Those of the system's own disks. */
export const usualRulesOn = (platform: NodeJS.Platform): NameRules =>
  platform === "win32"
    ? windowsRules
    : {
        ...windowsRules,
        forbidden: "",
        forbiddenLast: "",
        reservesDevices: false,
        countsBytes: platform !== "darwin",
      };

/** What passes these, every disk holds. The length is that of eCryptfs, which NASes use for encrypted folders. */
export const strictestRules: NameRules = { ...windowsRules, maxLength: 143, countsBytes: true };

const device = /^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³])(?=\s*(\.|$))/i;
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what it looks for.
const risky = /[<>:"|?*\\\x01-\x1f]/g;
/** Left free in a shortened name, for its extension and a conflict label. */
const roomAfterStem = 80;

const lengthOf = (name: string, { countsBytes }: NameRules) =>
  countsBytes ? Buffer.byteLength(name) : name.length;

/** The character's picture, or its full-width form. */
function lookalikeOf(character: string): string {
  const code = character.charCodeAt(0);
  return String.fromCharCode(code <= 0x20 ? 0x2400 + code : 0xfee0 + code);
}

function respell(name: string, { forbidden, forbiddenLast, reservesDevices }: NameRules): string {
  const last = name.slice(-1);
  const ended = forbiddenLast.includes(last) ? name.slice(0, -1) + lookalikeOf(last) : name;
  return (reservesDevices ? ended.replace(device, "$&_") : ended).replace(risky, (character) =>
    forbidden.includes(character < " " ? "\x01" : character) ? lookalikeOf(character) : character,
  );
}

/** False for what would be read as a path, or cannot be written down at all. put.io gives no file such a name. */
export const isName = (name: string): boolean => !/^\.{0,2}$|[/\0\p{Surrogate}]/u.test(name);

export const isAllowed = (name: string, rules: NameRules): boolean =>
  isName(name) && lengthOf(name, rules) <= rules.maxLength && respell(name, rules) === name;

/**
 * An allowed name with a mark that is drawn from this one, and is another in each round. A film and its subtitles
 * get the same, and stay a set. Files are stored under these, so the recipe must never change.
 */
export function markedStandInFor(name: string, rules: NameRules, round = 0): string {
  const [, stem = name, extension = ""] = /^(.+?)((?:\.[a-z]{2,3})?\.[A-Za-z0-9]{1,5})$/s.exec(name) ?? [];
  const kept = [...respell(stem, rules)];
  const room = Math.max(rules.maxLength - roomAfterStem, rules.maxLength / 2);
  while (lengthOf(kept.join(""), rules) > room) kept.pop();
  return `${kept.join("")} ~${hash("sha256", `${round} ${stem}`).slice(0, 8)}${extension}`.normalize();
}

/** The closest name that is allowed, which for most names is the name itself. It depends on nothing else. */
export function standInFor(name: string, rules: NameRules): string {
  const close = respell(name, rules);
  return lengthOf(close, rules) <= rules.maxLength ? close : markedStandInFor(name, rules);
}

/** As `standInFor`, also for what is no name at all, such as ".." or one with a slash. */
export function localNameOf(name: string, rules: NameRules): string {
  if (isName(name)) return standInFor(name, rules);
  const harmless = name.replace(/[/\0]|\.(?=\.?$)/g, lookalikeOf).replace(/\p{Surrogate}/gu, "\uFFFD");
  return standInFor(harmless || "_", rules);
}
