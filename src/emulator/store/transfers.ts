import { infoHashOf } from "../../shared/link.ts";
import { contentOf } from "./content.ts";
import type { Entry } from "./entry.ts";
import type { Tree, World } from "./tree.ts";

type Data = string | Uint8Array;

/** What a link gives, and how fetching it goes. */
export interface Offer {
  name: string;
  /** One file, or a folder's files by their paths. Names are taken as they are, however hostile. */
  content: Data | Record<string, Data>;
  /** By the emulator's clock. Without it, the transfer moves only by `progress`, `complete` and `fail`. */
  seconds?: number;
  /** The share, from 0 to 1, at which it stops for good, or with `failsWith` fails. */
  stopsAt?: number;
  failsWith?: string;
}

export interface Transfer {
  readonly id: number;
  name: string;
  /** The link, or the name of the uploaded torrent. */
  readonly url: string;
  readonly hash: string | null;
  readonly parentId: number;
  status: string;
  errorMessage: string | null;
  size: number | null;
  downloaded: number | null;
  bytesPerSecond: number | null;
  /** What it has stored. */
  stored: Entry | undefined;
  /** Null until put.io tells. */
  fileId: number | null;
  startedAt: number;
  finishedAt: number | null;
}

export interface TransferChange {
  type: "transfer_create" | "transfer_update" | "transfer_delete";
  transfer: Transfer;
}

const deadAddressMs = 5000;
const lateFileIdMs = 3000;

const isOneFile = (content: Offer["content"]): content is Data =>
  typeof content === "string" || content instanceof Uint8Array;

const sizeOf = ({ content }: Offer): number =>
  (isOneFile(content) ? [content] : Object.values(content)).reduce(
    (sum, data) => sum + Buffer.byteLength(data),
    0,
  );

export const isFinished = ({ status }: Transfer): boolean => status === "COMPLETED" || status === "SEEDING";

/** One account's transfers. Nothing is ever fetched: a link gives what was offered for it. */
export class Fetcher {
  /** Oldest first. */
  readonly listed: Transfer[] = [];
  /** Also those that have left the list. */
  readonly everStarted: Transfer[] = [];
  readonly listeners = new Set<(change: TransferChange) => void>();
  readonly #offers = new Map<string, Offer>();
  readonly #filesStored = new WeakMap<Entry, number>();
  readonly #tree: Tree;
  readonly #world: World;

  constructor(tree: Tree, world: World) {
    this.#tree = tree;
    this.#world = world;
  }

  /** For a link, or a torrent's hash. Without an offer, nobody seeds a torrent and a web address is dead. */
  offer(link: string, offer: Offer): void {
    this.#offers.set(infoHashOf(link) ?? link, offer);
  }

  start(url: string, parentId: number, hash = infoHashOf(url)): Transfer {
    const transfer: Transfer = {
      ...{ id: this.#world.nextId(), name: url, url, hash, parentId, status: "PREPARING_DOWNLOAD" },
      ...{ errorMessage: null, size: null, downloaded: null, bytesPerSecond: null },
      ...{ stored: undefined, fileId: null, startedAt: this.#world.now(), finishedAt: null },
    };
    this.listed.push(transfer);
    this.everStarted.push(transfer);
    this.#announce("transfer_create", transfer);
    return transfer;
  }

  /** Brings each transfer up to the emulator's clock. */
  tick(): void {
    for (const transfer of this.listed) this.#advance(transfer);
  }

  progress(transfer: Transfer, share: number): void {
    const offer = this.#offerFor(transfer);
    const size = offer ? sizeOf(offer) : 0;
    const bytesPerSecond = share < (offer?.stopsAt ?? 1) ? Math.ceil(size / (offer?.seconds || 60)) : 0;
    const name = offer?.name ?? transfer.hash ?? transfer.name;
    if (offer && this.#world.behaviour.transferFileId === "while-running")
      this.#storeSome(transfer, offer, share);
    this.#update(transfer, {
      status: "DOWNLOADING",
      name,
      size,
      downloaded: Math.floor(size * share),
      bytesPerSecond,
    });
  }

  /** The speed keeps its last value, as put.io's does. */
  complete(transfer: Transfer): void {
    const offer = this.#offerFor(transfer);
    if (!offer) throw new Error(`Nothing was offered for "${transfer.url}".`);
    const { transferFileId, finishedTorrent } = this.#world.behaviour;
    const [{ id }, size] = [this.#storeSome(transfer, offer, 1), sizeOf(offer)];
    this.#update(transfer, {
      ...{ name: offer.name, size, downloaded: size, finishedAt: this.#world.now() },
      status: transfer.hash ? finishedTorrent : "COMPLETED",
      fileId: transferFileId === "late" ? null : id,
    });
  }

  fail(transfer: Transfer, errorMessage: string): void {
    this.#update(transfer, { status: "ERROR", errorMessage });
  }

  retry(transfer: Transfer): void {
    this.#update(transfer, { status: "IN_QUEUE", errorMessage: null, startedAt: this.#world.now() });
  }

  /** A seeding one stays listed. Files stay. */
  cancel(transfer: Transfer): void {
    if (transfer.status === "SEEDING") this.#update(transfer, { status: "COMPLETED" });
    else this.remove(transfer);
  }

  remove(transfer: Transfer): void {
    this.listed.splice(this.listed.indexOf(transfer), 1);
    this.#announce("transfer_delete", transfer);
  }

  #offerFor({ hash, url }: Transfer): Offer | undefined {
    return this.#offers.get(hash ?? url);
  }

  #advance(transfer: Transfer): void {
    const [now, offer] = [this.#world.now(), this.#offerFor(transfer)];
    const elapsed = now - transfer.startedAt;
    if (transfer.stored && now - (transfer.finishedAt ?? now) >= lateFileIdMs)
      this.#update(transfer, { fileId: transfer.stored.id });
    if (isFinished(transfer) || transfer.status === "ERROR" || elapsed <= 0) return;
    if (!offer && transfer.hash === null) {
      if (elapsed >= deadAddressMs) this.fail(transfer, "The address could not be reached.");
    } else if (!offer) this.progress(transfer, 0);
    else if (offer.seconds !== undefined) {
      const { seconds, failsWith, stopsAt = failsWith ? 0 : 1 } = offer;
      const share = Math.min(stopsAt, elapsed / (seconds * 1000));
      if (share === stopsAt && failsWith) this.fail(transfer, failsWith);
      else if (share === 1) this.complete(transfer);
      else this.progress(transfer, share);
    }
  }

  /** Stores that share of the offer's files. A name that is taken gets a random ending. */
  #storeSome(transfer: Transfer, { name, content }: Offer, share: number): Entry {
    const tree = this.#tree;
    const wanted = tree.get(transfer.parentId);
    const parent = wanted?.kind === "folder" ? wanted : tree.root;
    const fileOf = (named: string, data: Data) =>
      tree.newFile(named, contentOf(data, this.#world.keepContentUpTo));
    const freeName = tree.freeName(parent, name, "rename-random");
    transfer.stored ??= tree.add(
      isOneFile(content) ? fileOf(freeName, content) : tree.newFolder(freeName),
      parent,
      "website",
    );
    const top = transfer.stored;
    if (share < 1) transfer.fileId = top.id;
    if (top.kind === "file" || isOneFile(content) || !tree.get(top.id)) return top;
    const files = Object.entries(content);
    for (const [path, data] of files.slice(
      this.#filesStored.get(top) ?? 0,
      Math.floor(files.length * share),
    )) {
      const names = path.split("/");
      const folder = names.slice(0, -1).reduce((above, step) => {
        const found = [...above.children].find((child) => child.name === step);
        return found?.kind === "folder" ? found : tree.add(tree.newFolder(step), above, "website");
      }, top);
      tree.add(fileOf(names.at(-1) ?? "", data), folder, "website");
      this.#filesStored.set(top, (this.#filesStored.get(top) ?? 0) + 1);
    }
    return top;
  }

  #update(transfer: Transfer, change: Partial<Transfer>): void {
    const before = Object.values(transfer);
    if (Object.values(Object.assign(transfer, change)).some((value, index) => value !== before[index]))
      this.#announce("transfer_update", transfer);
  }

  #announce(type: TransferChange["type"], transfer: Transfer): void {
    for (const listener of this.listeners) listener({ type, transfer });
  }
}
