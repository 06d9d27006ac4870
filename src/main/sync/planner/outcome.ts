import { isAtOrBelow } from "../../../shared/remote-path.ts";
import {
  type Agreement,
  type Entries,
  type Entry,
  isVacant,
  type Node,
  type Side,
} from "../../ledger/sync-record.ts";
import { agreementOf, sameContent } from "./compare.ts";
import type { Operation } from "./operation.ts";
import { isNewlyOutOfSight } from "./sight.ts";

/** What an operation left at its destination, as seen just afterwards. */
export type Result = Partial<Record<Side, Node>>;

const nothing: Entry = { local: null, remote: null, agreed: null };

export function patchEntry(entries: Entries, key: string, change: Partial<Entry>): void {
  const entry = { ...(entries.get(key) ?? nothing), ...change };
  if (isVacant(entry)) entries.delete(key);
  else entries.set(key, entry);
}

function agree(entries: Entries, key: string, consent: Agreement["consent"] = null): void {
  const { local, remote } = entries.get(key) ?? nothing;
  if (local && (remote ? sameContent(local, remote) : local.isMountPoint))
    patchEntry(entries, key, { agreed: { ...agreementOf(local, remote), consent } });
}

function remember(entries: Entries, key: string): void {
  const local = entries.get(key)?.local;
  if (local) patchEntry(entries, key, { agreed: agreementOf(local, null) });
}

function relocate(entries: Entries, from: string, to: string, trees: ReadonlyArray<keyof Entry>): void {
  const top = entries.get(from);
  const isFolder = trees.some((tree) => top?.[tree]?.isFolder);
  const keys = isFolder ? [...entries.keys()].filter((key) => isAtOrBelow(key, from)) : [from];
  for (const key of keys) {
    for (const tree of trees) {
      const value = entries.get(key)?.[tree];
      if (!value) continue;
      patchEntry(entries, to + key.slice(from.length), { [tree]: value });
      patchEntry(entries, key, { [tree]: null });
    }
  }
}

/**
 * Changes the trees as an operation did. The ledger and the preview both go through this, so they cannot
 * disagree. `entries` must hold everything at and below the operation's keys.
 */
export function recordOutcome(entries: Entries, operation: Operation, result: Result = {}): void {
  const { key } = operation;
  switch (operation.type) {
    case "forget":
      patchEntry(entries, key, { agreed: null });
      return;
    case "lose-sight": {
      const agreed = entries.get(key)?.agreed;
      if (isNewlyOutOfSight(agreed, operation.what))
        patchEntry(entries, key, { agreed: { ...agreed, outOfSight: operation.what } });
      return;
    }
    case "carry":
      relocate(entries, key, operation.to, ["agreed"]);
      return;
    case "move":
    case "set-aside": {
      const { side, to, type } = operation;
      relocate(entries, key, to, type === "move" ? [side, "agreed"] : [side]);
      patchEntry(entries, to, result);
      return;
    }
    case "delete":
      patchEntry(entries, key, { [operation.side]: null, agreed: null });
      return;
    case "start-transfer":
      patchEntry(entries, key, { agreed: agreementOf(operation.node, null) });
      for (const copy of operation.copies ?? []) {
        const local = entries.get(copy)?.local;
        if (local && sameContent(local, operation.node)) remember(entries, copy);
      }
      return;
    case "remember":
      remember(entries, key);
      return;
    // It is recorded as the downloads that it stands for.
    case "assemble":
      return;
    case "upload":
    case "download": {
      const source = operation.type === "upload" ? "local" : "remote";
      const seen = entries.get(key)?.[source] ?? null;
      patchEntry(entries, key, result);
      agree(entries, key);
      // A scan may have seen the source go meanwhile. If its folder went too, no later scan would correct this.
      if (seen?.identity !== result[source]?.identity) patchEntry(entries, key, { [source]: seen });
      return;
    }
    case "agree":
    case "make-folder":
      patchEntry(entries, key, result);
      agree(entries, key, "isStillAsked" in operation ? "asked-mass-delete" : null);
  }
}
