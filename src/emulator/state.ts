import { type Behaviour, defaultBehaviour, exceeds } from "./behaviour.ts";
import { Faults, type RequestInfo } from "./http/faults.ts";
import { Line, type Network } from "./http/network.ts";
import { type RateLimit, RateLimiter } from "./http/rate-limit.ts";
import type { Account } from "./store/account.ts";
import type { Content, ContentWriter } from "./store/content.ts";
import type { Entry, StoredFile } from "./store/entry.ts";
import type { World } from "./store/tree.ts";

export interface StateOptions {
  /** Larger files keep only their size and CRC32. Default: 32 MiB. */
  keepContentUpTo?: number;
  /** Milliseconds; drives timestamps, lifetimes, lags and rate limits, but not the network. */
  now?: () => number;
  network?: Partial<Network>;
  behaviour?: Partial<Behaviour>;
  /** Counted per token, address and endpoint. */
  rateLimit?: RateLimit;
}

export interface Stats {
  requests: number;
  /** Bodies of uploads as received, whether or not they were kept. */
  uploadedBytes: number;
  downloadedBytes: number;
  downloadsInFlight: number;
  uploadsInFlight: number;
  peakUploadsInFlight: number;
  requestsInFlight: number;
  /** Answers with status 429, injected ones too. */
  rateLimited: number;
  readonly unfinishedUploads: number;
}

/** Where an upload goes, from tus metadata or multipart fields. */
export interface UploadTarget {
  name: string;
  parentId: number;
  updatedAt: number | undefined;
  overwrite: boolean;
  startsTransfer: boolean;
}

export interface Upload {
  readonly account: Account;
  readonly length: number;
  readonly createdAt: number;
  /** Absent for a part that waits to be concatenated. */
  readonly target: UploadTarget | undefined;
  readonly writer: ContentWriter;
  /** A PATCH is open. */
  locked: boolean;
  /** A PATCH has succeeded. */
  patched: boolean;
  finished: { content: Content; file: StoredFile | undefined } | undefined;
}

export interface Listing {
  readonly account: Account;
  readonly kind: "files" | "trash" | "search";
  readonly createdAt: number;
  readonly perPage: number;
  readonly snapshot: Entry[];
  readonly current: () => Entry[];
}

export interface DeviceCode {
  readonly createdAt: number;
  token: string | null;
}

const requestLogSize = 10_000;

/** Everything a running emulator knows. */
export class State implements World {
  behaviour: Behaviour;
  network: Network;
  rateLimit: RateLimit | undefined;
  readonly keepContentUpTo: number;
  readonly now: () => number;
  readonly accounts: Account[] = [];
  readonly uploads = new Map<string, Upload>();
  readonly listings = new Map<string, Listing>();
  readonly codes = new Map<string, DeviceCode>();
  /** Signs download URLs, so that they need no table. */
  readonly downloadSecret = crypto.randomUUID();
  readonly requests: RequestInfo[] = [];
  readonly violations: string[] = [];
  readonly faults = new Faults();
  readonly rateLimiter = new RateLimiter();
  readonly uplink = new Line();
  readonly downlink = new Line();
  readonly stats: Stats;
  #lastId = 1000;

  constructor(options: StateOptions) {
    this.behaviour = { ...defaultBehaviour(), ...options.behaviour };
    this.network = { latencyMs: 0, streamBytesPerSecond: 0, linkBytesPerSecond: 0, ...options.network };
    this.rateLimit = options.rateLimit;
    this.keepContentUpTo = options.keepContentUpTo ?? 32 * 1024 * 1024;
    this.now = options.now ?? Date.now;
    const unfinished = () => [...this.uploads.values()].filter((upload) => !upload.finished).length;
    this.stats = {
      requests: 0,
      uploadedBytes: 0,
      downloadedBytes: 0,
      downloadsInFlight: 0,
      uploadsInFlight: 0,
      peakUploadsInFlight: 0,
      requestsInFlight: 0,
      rateLimited: 0,
      get unfinishedUploads() {
        return unfinished();
      },
    };
  }

  nextId(): number {
    return ++this.#lastId;
  }

  accountOf(token: string | undefined): Account | undefined {
    return this.accounts.find((account) => token !== undefined && account.tokenId(token) !== undefined);
  }

  hasExpired(createdAt: number, lifetimeSeconds: number): boolean {
    return exceeds((this.now() - createdAt) / 1000, lifetimeSeconds);
  }

  log(request: RequestInfo): void {
    this.stats.requests++;
    if (this.requests.push(request) >= 2 * requestLogSize) this.requests.splice(0, requestLogSize);
  }

  resetStats(): void {
    this.requests.length = 0;
    Object.assign(this.stats, {
      requests: 0,
      uploadedBytes: 0,
      downloadedBytes: 0,
      rateLimited: 0,
      peakUploadsInFlight: this.stats.uploadsInFlight,
    });
  }
}
