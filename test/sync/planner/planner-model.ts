import fc from "fast-check";
import type { Agreement, Entries, Node, Side } from "../../../src/main/ledger/sync-record.ts";
import { isSettled } from "../../../src/main/ledger/sync-record.ts";
import type { Operation } from "../../../src/main/sync/planner/operation.ts";
import { planAll } from "../../../src/main/sync/planner/plan.ts";
import { policyOf } from "../../../src/main/sync/planner/policy.ts";
import type { PairChoice } from "../../../src/shared/pair.ts";

// A world of plain trees that plans are run against. It shares no code with the planner's own bookkeeping.

/** `content` is null for a folder. */
type Item = { identity: string; content: string | null };
export type Tree = Map<string, Item>;
export type World = Record<Side, Tree>;
export type Mode = Pick<PairChoice, "mode" | "deleteRemote">;

export const parent = (path: string) => path.slice(0, Math.max(0, path.lastIndexOf("/")));
export const within = (path: string, top: string) => path === top || path.startsWith(`${top}/`);
const below = (tree: Tree, top: string) => [...tree.keys()].filter((path) => within(path, top));

let made = 0;
/** Every other one is on a disk that keeps no birth times. */
const item = (content: string | null): Item => ({ identity: `${++made}:${made % 2}`, content });

function remove(tree: Tree, path: string) {
  for (const inner of below(tree, path)) tree.delete(inner);
}

/** With `force`, as a person would: whatever is in the way goes. Otherwise that is the plan's fault. */
function makeFolders(tree: Tree, folder: string, force: boolean) {
  if (folder === "" || tree.get(folder)?.content === null) return;
  if (tree.has(folder) && !force) throw new Error(`${folder} is a file`);
  makeFolders(tree, parent(folder), force);
  tree.set(folder, item(null));
}

function move(tree: Tree, from: string, to: string, force: boolean) {
  const moved = [...tree].filter(([path]) => within(path, from));
  remove(tree, from);
  if (tree.has(to) && !force) throw new Error(`${to} is taken`);
  remove(tree, to);
  makeFolders(tree, parent(to), force);
  for (const [path, value] of moved) tree.set(to + path.slice(from.length), value);
}

const path = fc
  .array(fc.constantFrom("a", "b", "c.torrent"), { minLength: 1, maxLength: 3 })
  .map((names) => names.join("/"));
const change = fc.oneof(
  {
    weight: 3,
    arbitrary: fc.record({
      type: fc.constant("write"),
      path,
      content: fc.constantFrom(null, "", "1", "2", "3", "44", "55"),
    }),
  },
  { weight: 1, arbitrary: fc.record({ type: fc.constant("remove"), pick: fc.nat(50) }) },
  { weight: 2, arbitrary: fc.record({ type: fc.constant("move"), pick: fc.nat(50), path }) },
);
export const changes = (maxLength: number) => fc.array(change, { maxLength });
export type Change = typeof change extends fc.Arbitrary<infer C> ? C : never;

export function changed(start: Tree, steps: Change[]): Tree {
  const tree = new Map(start);
  for (const step of steps) {
    const picked = "pick" in step ? [...tree.keys()][step.pick % tree.size] : undefined;
    if (step.type === "write") {
      remove(tree, step.path);
      makeFolders(tree, parent(step.path), true);
      tree.set(step.path, item(step.content));
    } else if (picked && step.type === "remove") remove(tree, picked);
    else if (picked && step.type === "move" && !within(step.path, picked))
      move(tree, picked, step.path, true);
  }
  return tree;
}

/** Files and folders, and renames of them. */
export const rearrangements = fc.record({
  base: changes(12),
  renames: fc.array(fc.record({ type: fc.constant("move"), pick: fc.nat(50), path }), { maxLength: 10 }),
});

/** Three trees: what was agreed, and what each side has made of it. Long histories give unrelated trees. */
export const triples = fc.record({ base: changes(8), local: changes(6), remote: changes(6) });
export type Triple = typeof triples extends fc.Arbitrary<infer T> ? T : never;

const contentOf = ({ content }: Item) => ({
  isFolder: content === null,
  size: content?.length ?? 0,
  crc32: content,
});
/** In place of size and time: each write gives a new one, and a move does not. */
const versionOf = ({ identity, content }: Item) => (content === null ? "" : `${content}:${identity}`);

export function setUp(triple: Triple) {
  made = 0;
  const base = changed(new Map(), triple.base);
  const world: World = { local: changed(base, triple.local), remote: changed(base, triple.remote) };
  const agreed = new Map(
    [...base].map(([key, value]): [string, Agreement] => [
      key,
      {
        ...contentOf(value),
        local: value.identity,
        remote: value.identity,
        localVersion: versionOf(value),
        consent: null,
      },
    ]),
  );
  return { base, world, agreed };
}

export const noGuards = { agreedFiles: 0, lacksTrash: false, isVanishing: false };

/** Scans the world, and gives the planner what the ledger would. */
export function inputFor(world: World, agreed: Map<string, Agreement>, mode: Mode, mountPoint?: string) {
  const node = (side: Side, key: string): Node | null => {
    const value = world[side].get(key);
    if (!value || (side === "remote" && mode.mode === "torrents")) return null;
    return {
      ...contentOf(value),
      name: key.split("/").at(-1) ?? "",
      identity: value.identity,
      version: side === "local" ? versionOf(value) : "",
      ...(side === "local" && key === mountPoint && { isMountPoint: true }),
    };
  };
  const keys = new Set([...world.local.keys(), ...world.remote.keys(), ...agreed.keys()]);
  const all = [...keys].map(
    (key) =>
      [
        key,
        { local: node("local", key), remote: node("remote", key), agreed: agreed.get(key) ?? null },
      ] as const,
  );
  const policy = policyOf(mode);
  const witness = all.find(
    ([key, entry]) => mountPoint && within(key, mountPoint) && isSettled(entry) && !entry.local?.isFolder,
  );
  const entries: Entries = new Map(
    all.filter(
      (row) => policy.drainsRemote || !isSettled(row[1]) || row[0] === mountPoint || row === witness,
    ),
  );
  return {
    entries,
    skips: [],
    untouchable: new Set<string>(),
    restoring: new Map(),
    policy,
    conflictLabel: "pc",
  };
}

/** Plans with no guard in the way. */
export function plan(world: World, agreed: Map<string, Agreement>, mode: Mode, guards = noGuards) {
  const input = inputFor(world, agreed, mode);
  const { entries } = input;
  const result = planAll(input, guards);

  const agreedAfter = new Map([...agreed].filter(([key]) => !entries.has(key)));
  for (const [key, entry] of result.entries) if (entry.agreed) agreedAfter.set(key, entry.agreed);
  return { operations: result.operations, agreedAfter };
}

/** Throws if an operation's precondition does not hold, as the real one would refuse. */
export function perform(world: World, operations: ReadonlyArray<Operation>): World {
  const next: World = { local: new Map(world.local), remote: new Map(world.remote) };
  for (const operation of operations) {
    const { key } = operation;
    if (operation.type === "upload" || operation.type === "download") {
      const [from, to] = operation.type === "upload" ? [next.local, next.remote] : [next.remote, next.local];
      const content = from.get(key)?.content;
      if (typeof content !== "string") throw new Error(`${key} is no file`);
      if (to.get(key)?.content !== operation.replaces?.crc32)
        throw new Error(`${key} is not what was to be replaced`);
      makeFolders(to, parent(key), false);
      to.set(key, item(content));
    } else if (operation.type === "make-folder") makeFolders(next[operation.side], key, false);
    else if ("side" in operation) {
      const tree = next[operation.side];
      if (tree.get(key)?.content !== operation.node.crc32) throw new Error(`${key} is not as planned`);
      if (operation.type === "move" && operation.replaces) {
        if (tree.get(operation.to)?.content !== operation.replaces.crc32)
          throw new Error(`${operation.to} is not what was to be replaced`);
        tree.delete(operation.to);
      }
      if (operation.type !== "delete") move(tree, key, operation.to, false);
      else if (below(tree, key).length > 1) throw new Error(`${key} is not empty`);
      else tree.delete(key);
    }
  }
  return next;
}

export const listing = (tree: Tree) => [...tree].map(([key, { content }]) => `${key}=${content}`).sort();
export const contentsOf = (tree: Tree) => new Set([...tree.values()].flatMap(({ content }) => content ?? []));

/**
 * Content that is gone from both sides although no one asked for that. It may go only if it is what was agreed,
 * and someone has since removed or replaced a copy of it.
 */
export function lostContent(base: Tree, before: World, after: World): string[] {
  const kept = new Set([...contentsOf(after.local), ...contentsOf(after.remote)]);
  const wasGivenUp = (content: string) =>
    [...base].some(
      ([key, agreed]) =>
        agreed.content === content &&
        [before.local, before.remote].some((tree) => tree.get(key)?.content !== content),
    );
  return [...new Set([...contentsOf(before.local), ...contentsOf(before.remote)])].filter(
    (content) => !kept.has(content) && !wasGivenUp(content),
  );
}
