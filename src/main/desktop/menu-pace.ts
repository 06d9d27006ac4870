/** A tray menu as two texts that differ whenever it does. */
export interface MenuContent {
  /** What can be chosen, and the state that the icon shows. */
  readonly choices: string;
  /** What changes all through a batch: counts, times and recent files. */
  readonly figures: string;
}

export interface ShownMenu extends MenuContent {
  readonly setAt: number;
  /** When a menu with these choices was first set. */
  readonly choicesSince: number;
  /** Null while it is closed, as far as the system tells. */
  readonly openedAt: number | null;
}

/** In case the system never says that it closed. */
const longestOpenMillis = 60_000;

const [shortestRestMillis, longestRestMillis] = [1000, 30_000];

/**
 * Linux does not say when a tray's menu is open, so there any replacement may close it under the pointer. The first
 * figures of a batch are the roughest, so the rests begin short, and double.
 */
const restAfter = ({ setAt, choicesSince }: ShownMenu, platform: NodeJS.Platform) =>
  Math.max(shortestRestMillis, platform === "linux" ? Math.min(longestRestMillis, setAt - choicesSince) : 0);

/** Replacing a menu closes it if it is open. Gives the time from which that is worth it, or null if nothing differs. */
export function replaceMenuAt(
  shown: ShownMenu,
  wanted: MenuContent,
  platform: NodeJS.Platform,
): number | null {
  if (shown.choices === wanted.choices && shown.figures === wanted.figures) return null;
  if (shown.openedAt !== null) return shown.openedAt + longestOpenMillis;
  return shown.setAt + (shown.choices === wanted.choices ? restAfter(shown, platform) : 0);
}
