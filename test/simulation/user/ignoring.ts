import { basename } from "node:path/posix";
import { ignoreFileName } from "../../../src/main/sync/scan/ignore-rules.ts";
import { isAtOrBelow } from "../../../src/shared/remote-path.ts";
import type { File, Place } from "../places.ts";
import type { Versions } from "./versions.ts";

/** A rule is a path from the top, or an ending such as `*.txt`. */
const matches = (rule: string, path: string) =>
  rule.startsWith("/")
    ? isAtOrBelow(path, rule.slice(1))
    : path.split("/").some((name) => name.endsWith(rule.slice(1)));

export type Ignoring = ReturnType<typeof makeIgnoring>;

/** Each computer's ignore rules, and what follows from them for the user's files. */
export function makeIgnoring(versions: Versions, remote: Place) {
  const written = new Map<Place, string[]>();
  /** Only a rule with which a pass has been made is in force. */
  const inForce = new Map<Place, string[]>();
  /** Files that were deleted on put.io out of a computer's sight. A successor there is an edit of them. */
  const orphans: (File & { keeper: Place })[] = [];

  const isHidden = (place: Place, path: string) => inForce.get(place)?.some((rule) => matches(rule, path));
  const holds = (place: Place, { path, text }: File) =>
    place.files().some((file) => file.path === path && file.text === text);

  /** The place that must keep its copy if this one is deleted, since it cannot see that happen. */
  const blindTo = (place: Place, file: File) =>
    place === remote
      ? [...inForce.keys()].find((local) => isHidden(local, file.path) && holds(local, file))
      : isHidden(place, file.path) && holds(remote, file)
        ? remote
        : undefined;

  return {
    blindTo,
    rulesOf: (place: Place) => written.get(place) ?? [],
    setRules(place: Place, rules: string[], now: Date) {
      const lines = rules.map((rule) => (rule.startsWith("/") ? rule.replace(/[*?[\\]/g, "\\$&") : rule));
      place.write(ignoreFileName, Buffer.from(lines.join("\n")).toString("latin1"), now);
      written.set(place, rules);
      inForce.set(place, inForce.get(place)?.filter((rule) => rules.includes(rule)) ?? []);
    },
    notePass: (place: Place) => void inForce.set(place, written.get(place) ?? []),
    /** True if the delete of this file gives nothing up. */
    shelter(place: Place, file: File) {
      const keeper = blindTo(place, file);
      const version = versions.byText.get(file.text);
      if (!keeper || !version) return false;
      version.keeper = keeper;
      version.wasChangedLocally ||= place !== remote;
      if (place === remote) orphans.push({ ...file, keeper });
      return true;
    },
    /** By name alone, since the orphan's folder may have moved. */
    noteArrival(place: Place, { path, text }: File) {
      for (const orphan of orphans)
        if (place !== orphan.keeper && text !== orphan.text && basename(path) === basename(orphan.path))
          versions.giveUp(place, orphan.text);
    },
  };
}
