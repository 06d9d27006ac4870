import type { Behaviour } from "../../../src/emulator/index.ts";
import { mountPoint, type Trait, type Traits } from "../disks/traits.ts";

export type Names = ReturnType<typeof namesFor>;

/** Few enough that they often meet, with those that matter on these disks. */
export function namesFor(disks: Traits[], { nameMatch }: Behaviour) {
  const on = (trait: Trait, names: string[]) => (disks.some((traits) => traits.has(trait)) ? names : []);
  // A put.io that ignores case cannot hold two spellings either, which is no matter of the disk.
  const variants = (names: string[]) => (nameMatch === "exact" ? on("folds case", names) : []);
  return {
    files: [
      ...["a", "b.txt", "ü 1"],
      ...["d", "e", "d/f"].flatMap((folder) => [`${folder}/a`, `${folder}/b.txt`]),
      ...variants(["A", "B.txt", "D/a", "d/A"]),
      ...on("decomposes names", ["ñ/a", "d/ö"]),
      ...on("forbids characters", ["why?", "d/a:b", "x|y/a"]),
    ],
    folders: [
      ...["d", "e", "d/f", "g", "e/h"],
      ...variants(["D"]),
      ...on("decomposes names", ["ñ"]),
      ...on("forbids characters", ["x|y"]),
    ],
    variesCase: variants([""]).length > 0,
    /** A mount point cannot follow a rename, or make way for a file. */
    isFixed: (path: string) => on("has a drive inside", [mountPoint]).includes(path.toLowerCase()),
  };
}
