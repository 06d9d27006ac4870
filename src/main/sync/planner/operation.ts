import type { Action, OutOfSight, Side } from "../../ledger/sync-record.ts";

/** An operation that changes only what the ledger says the sides agree on. */
type AgreementChange =
  /** With `isStillAsked`, a question about its delete stands. */
  | { readonly type: "agree"; readonly key: string; readonly isStillAsked?: true }
  | { readonly type: "forget"; readonly key: string }
  /** A torrent file that has been handed over under another name. */
  | { readonly type: "remember"; readonly key: string }
  /** The agreement stays, and no longer proves a delete. */
  | { readonly type: "lose-sight"; readonly key: string; readonly what: OutOfSight }
  /** The agreement follows a remote move, although there is no local copy to move. */
  | { readonly type: "carry"; readonly key: string; readonly to: string };

export type Operation = AgreementChange | Action;

export const isAction = (operation: Operation): operation is Action =>
  !["agree", "forget", "remember", "lose-sight", "carry"].includes(operation.type);

/** Whether it changes the shape of a tree, so that nothing else may be planned until it has run. */
export const isStructural = (action: Action): action is Action & { type: "move" | "set-aside" | "delete" } =>
  action.type === "move" || action.type === "set-aside" || action.type === "delete";

export const keysOf = (operation: Operation): string[] =>
  "to" in operation ? [operation.key, operation.to] : [operation.key];

export const opposite = (side: Side): Side => (side === "local" ? "remote" : "local");

/** The side that an action changes. */
export const sideOf = (action: Action): Side =>
  "side" in action
    ? action.side
    : action.type === "download" || action.type === "assemble"
      ? "local"
      : "remote";

export const loseSightOf = (keys: ReadonlyArray<string>, what: OutOfSight): Operation[] =>
  keys.map((key) => ({ type: "lose-sight", key, what }));
