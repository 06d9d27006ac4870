import { createHash } from "node:crypto";

export type Dice = ReturnType<typeof makeDice>;

/** A stream of choices. Each purpose has its own, so a change in one leaves the others as they were. */
export function makeDice(seed: number, purpose: string) {
  const modulus = 2_147_483_647;
  let state = (createHash("sha256").update(`${seed} ${purpose}`).digest().readUInt32BE() % (modulus - 1)) + 1;
  function fraction() {
    state = (state * 48_271) % modulus;
    return state / modulus;
  }
  const below = (limit: number) => Math.floor(fraction() * limit);
  function pick<A>(choices: ReadonlyArray<A>) {
    const choice = choices[below(choices.length)];
    if (choice === undefined) throw new Error("There is nothing to pick from.");
    return choice;
  }
  /** Up to `count` of them, in any order. */
  function some<A>(choices: ReadonlyArray<A>, count: number) {
    const left = [...choices];
    return choices.slice(0, count).flatMap(() => left.splice(below(left.length), 1));
  }
  return { below, pick, some, chance: (odds: number) => fraction() < odds };
}
