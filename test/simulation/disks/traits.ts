import type { Dice } from "../dice.ts";

const odds = {
  "folds case": 0.2,
  "decomposes names": 0.2,
  "has 2-second times": 0.2,
  "has no birth times": 0.25,
  "reuses inodes": 0.3,
  "forbids characters": 0.15,
  "locks files": 0.2,
  "has no trash": 0.2,
  "comes and goes": 0.12,
  "has a drive inside": 0.15,
};

export type Trait = keyof typeof odds;
export type Traits = ReadonlySet<Trait>;

/** Where a drive inside the folder is mounted. */
export const mountPoint = "e";

export const drawTraits = (dice: Dice): Traits =>
  new Set((Object.keys(odds) as Trait[]).filter((trait) => dice.chance(odds[trait])));
