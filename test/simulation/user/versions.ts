import type { Place } from "../places.ts";

/** A user replaced or deleted a copy of a version. */
interface GiveUp {
  readonly place: Place;
  /** By the count of the user's acts. */
  readonly act: number;
}

/** The content of one write. No two writes have the same, except empty files, which are not followed. */
export interface Version {
  /** Where it must be in the end: where it was written, or the side that could not see it being deleted. */
  keeper: Place;
  /** Those that the user has not taken back. Nothing else allows it to go. */
  readonly giveUps: Set<GiveUp>;
  /** How often a user moved it or put it back. Each time may leave a copy at the old place. */
  placings: number;
  /** A user moved, replaced or deleted a copy on a computer, which a `download` pair does not fetch again. */
  wasChangedLocally: boolean;
}

export type Versions = ReturnType<typeof makeVersions>;

/** What the user remembers of their own doings. */
export function makeVersions() {
  const byText = new Map<string, Version>();
  /** Paths on put.io that the user cleared. A file that is sent again rightly goes there, wherever it went before. */
  const cleared: string[] = [];
  /** Texts of the files that the user moved on put.io, other than with their folder, or whose "(damaged)" they took off. */
  const movedAway: string[] = [];

  return {
    byText,
    cleared,
    movedAway,
    acts: 0,
    add(keeper: Place, length: number) {
      if (length === 0) return "";
      const text = `v${byText.size + 1}`.padEnd(length, ".");
      byText.set(text, { keeper, giveUps: new Set(), placings: 0, wasChangedLocally: false });
      return text;
    },
    /** What the user puts back is theirs, even if it is a damaged upload. Nothing need keep that. */
    adopt(place: Place, text: string) {
      if (text === "" || byText.has(text)) return;
      byText.set(text, { keeper: place, giveUps: new Set(), placings: 0, wasChangedLocally: false });
      this.giveUp(place, text);
    },
    /** Gives a way to take that back. */
    giveUp(place: Place, text: string) {
      const version = byText.get(text);
      const giveUp = { place, act: this.acts };
      version?.giveUps.add(giveUp);
      if (version && place.side === "local") version.wasChangedLocally = true;
      return () => void version?.giveUps.delete(giveUp);
    },
    notePlacing(place: Place, text: string) {
      const version = byText.get(text);
      if (!version) return;
      version.placings++;
      if (place.side === "local") version.wasChangedLocally = true;
    },
  };
}
