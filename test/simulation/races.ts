import type { Emulator, RequestInfo } from "../../src/emulator/index.ts";
import { type StoredFile, subtree } from "../../src/emulator/store/entry.ts";
import { groupBy } from "../../src/shared/group-by.ts";
import type { TestClock } from "../support/clock.ts";
import { remoteRoot } from "./places.ts";

const textOf = ({ content }: StoredFile) => Buffer.from(content.bytes ?? []).toString("latin1");

/**
 * put.io has no "only if empty" and no "only if the name is free". So a user on the website can act between the
 * engine's last look and its request, or so shortly before the look that a lagging listing hides it. This finds
 * what such races did, for the checks to count rather than fail.
 */
export function watchRaces({ account, requests, behaviour }: Emulator, clock: TestClock) {
  const arrivals = new Map<number, { at: number; answered: RequestInfo[] }>();
  /** Texts that went to the trash inside a folder that the engine had found empty. */
  const swept: string[] = [];
  const madeByUser = new Set<number>();

  account.tree.listeners.add(({ type, entry, actor }) => {
    if (type === "file_create" && actor === "website") madeByUser.add(entry.id);
    if (actor === "website") {
      arrivals.set(entry.id, { at: clock.now(), answered: requests.filter(({ status }) => status) });
    } else if (type === "file_delete" && entry.kind === "folder") {
      const look = requests.findLast(
        ({ query, status }) => query.parent_id === `${entry.id}` && status === 200,
      );
      for (const child of entry.children) {
        const arrival = arrivals.get(child.id);
        if (!arrival || !look) continue;
        if (!arrival.answered.includes(look) && clock.now() - arrival.at >= behaviour.listingLagMs) continue;
        for (const item of subtree(child)) if (item.kind === "file") swept.push(textOf(item));
      }
    }
  });

  /** Paths that several files have, all of them the user's: they wrote over an upload that had come beside theirs. */
  const usersDuplicates = () =>
    [...groupBy(account.files(), ({ path }) => path)]
      .filter(([, files]) => files.length > 1 && files.every(({ id }) => madeByUser.has(id)))
      .map(([path]) => path.slice(remoteRoot.length + 1).normalize());

  return { swept, usersDuplicates };
}
