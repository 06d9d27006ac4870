// What can be done with a row. Its buttons, its menu and the bar for several rows all take it from here.

import type { Job } from "../../shared/job.ts";
import type { JobGroup } from "../../shared/job-group.ts";
import { putioPages } from "../../shared/putio-pages.ts";
import { groupKey, jobKey, type RowKey, type SheetRow, selectionOf } from "../../shared/sheet-row.ts";
import { needingAttention, sumOf, underWay, unfinished } from "../../shared/transfer.ts";
import { snapshotOf, type TransferSnapshot } from "../../shared/transfer-machine.ts";
import type { Channels } from "../engine/bridge.ts";
import { useStatus } from "../engine/queries.ts";
import { localFileOf } from "./row-places.ts";

const orders = { retry: "Retry now", pause: "Pause", resume: "Resume", cancel: "Cancel" } as const;
type Order = keyof typeof orders;
const allOrders: ReadonlyArray<Order> = ["retry", "pause", "resume", "cancel"];

export type RowChannel = `queue.${Order | "sendFirst"}` | "app.openExternal" | "app.showInFolder";

export interface RowCommand {
  readonly label: string;
  readonly channel: RowChannel;
  readonly request: Channels[RowChannel]["request"]["Type"];
}

const ordersFor = (keys: ReadonlyArray<RowKey>, can: (order: Order) => boolean): RowCommand[] =>
  allOrders
    .filter(can)
    .map((order) => ({ label: orders[order], channel: `queue.${order}`, request: selectionOf(keys) }));

const showInFolder = (path: string | null): RowCommand[] =>
  path === null ? [] : [{ label: "Show in folder", channel: "app.showInFolder", request: { path } }];

export const usePairRoots = (): ReadonlyArray<string> =>
  useStatus(({ folders }) => folders.map(({ local }) => local));

const events = { retry: "RETRY", pause: "PAUSE", resume: "RESUME", cancel: "CANCEL" } as const;

/** The machine decides which there are. The engine acts, and the row sees the result. */
export function commandsForJob(
  job: Job,
  snapshot: TransferSnapshot,
  pairRoots: ReadonlyArray<string>,
): RowCommand[] {
  const { id, kind, fileId } = job;
  const commands = ordersFor([jobKey(id)], (order) => snapshot.can({ type: events[order] }));
  if (snapshot.can({ type: "START" })) {
    const label = kind === "upload" || kind === "link" ? "Send first" : "Do first";
    commands.unshift({ label, channel: "queue.sendFirst", request: { id } });
  }
  const url = fileId !== null ? putioPages.file(fileId) : kind === "link" ? putioPages.transfers : null;
  if (snapshot.matches("done") && url && kind !== "delete-local" && kind !== "delete-remote")
    commands.push({ label: "Open on put.io", channel: "app.openExternal", request: { url } });
  return [...commands, ...showInFolder(localFileOf(job, pairRoots))];
}

export function commandsForGroup({ id, kind, localPath, totals }: JobGroup): RowCommand[] {
  const isOpen = sumOf(totals, [...unfinished, ...needingAttention]) > 0;
  const isUnderWay = sumOf(totals, underWay) > 0;
  const can: Record<Order, boolean> = {
    retry: sumOf(totals, isOpen ? [...needingAttention, "waiting"] : ["cancelled"]) > 0,
    pause: isUnderWay,
    resume: !isUnderWay && totals.paused.files > 0,
    cancel: isOpen,
  };
  const isHere = !isOpen && (kind !== "download" || totals.downloaded.files + totals.skipped.files > 0);
  return [...ordersFor([groupKey(id)], (order) => can[order]), ...showInFolder(isHere ? localPath : null)];
}

/** For several rows, whatever any of them can do. One that is out of view may be in any state. */
export function commandsFor(
  keys: ReadonlySet<RowKey>,
  inView: ReadonlyArray<SheetRow>,
  pairRoots: ReadonlyArray<string>,
): RowCommand[] {
  const known = inView
    .filter(({ key }) => keys.has(key))
    .map((row) =>
      "group" in row
        ? commandsForGroup(row.group)
        : commandsForJob(row.job, snapshotOf(row.job.transfer), pairRoots),
    );
  if (keys.size === 1 && known[0]) return known[0];
  return ordersFor(
    [...keys],
    (order) => known.length < keys.size || known.flat().some(({ channel }) => channel === `queue.${order}`),
  );
}
