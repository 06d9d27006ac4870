import { realDisk } from "../disk/disk.ts";

export interface LaunchArguments {
  readonly switches: string[];
  readonly items: string[];
  /** It was started to send things, or to run the queue for a command that did. */
  readonly isSend: boolean;
}

/** Reads `[switches] [send] [--] [items]`. With `namesApp`, the first word is the app's own folder. */
export function readLaunchArguments(given: ReadonlyArray<string>, namesApp: boolean): LaunchArguments {
  const end = given.includes("--") ? given.indexOf("--") : given.length;
  const before = given.slice(0, end);
  const isSwitch = (word: string) => word.startsWith("-") && !realDisk.existsSync(word);
  const words = before.filter((word) => !isSwitch(word)).slice(namesApp ? 1 : 0);
  const hasVerb = words[0] === "send";
  const items = [...words.slice(hasVerb ? 1 : 0), ...given.slice(end + 1)];
  return { switches: before.filter(isSwitch), items, isSend: hasVerb || items.length > 0 };
}
