import { once } from "node:events";
import { createServer as createHttpServer } from "node:http";
import { createServer as createHttpsServer } from "node:https";
import type { Socket } from "node:net";
import type { Behaviour } from "./behaviour.ts";
import type { Decide, Fault, InjectedFault, RequestInfo } from "./http/faults.ts";
import type { Network } from "./http/network.ts";
import type { RateLimit } from "./http/rate-limit.ts";
import { serve } from "./http/serve.ts";
import { waitingCodes } from "./routes/auth.ts";
import { changeSocket, socketPath } from "./socket.ts";
import { type DeviceCode, State, type StateOptions, type Stats } from "./state.ts";
import { Account, type AccountOptions } from "./store/account.ts";

export { type Behaviour, behaviourChoices } from "./behaviour.ts";
export type { Fault, FaultAction, RequestInfo } from "./http/faults.ts";
export type { Account } from "./store/account.ts";

export interface EmulatorOptions extends StateOptions, AccountOptions {
  /** On 127.0.0.1. Default: any free port. */
  port?: number;
  tls?: { key: string | Buffer; cert: string | Buffer };
}

export interface Emulator {
  /** The origin of both the API and uploads. */
  readonly url: string;
  readonly socketUrl: string;
  readonly token: string;
  readonly env: Record<"PUTIO_API_URL" | "PUTIO_UPLOAD_URL" | "PUTIO_SOCKET_URL" | "PUTIO_TOKEN", string>;
  /** The first account. */
  readonly account: Account;
  addAccount(username: string, options?: AccountOptions): Account;

  /** Device-link codes that wait for the user, oldest first. */
  codes(): string[];
  approveCode(code: string, account?: Account): void;
  rejectCode(code: string): void;

  network: Network;
  behaviour: Behaviour;
  rateLimit: RateLimit | undefined;
  solveCaptcha(): void;
  /** Drops open connections and resets new ones. */
  setOffline(offline: boolean): void;
  dropConnections(): void;
  /** Every tus URL issued so far stops working. */
  expireUploads(): void;
  inject(fault: Fault): InjectedFault;
  /** Asks `decide` about every request, which is held until it answers. Returns a function that stops this. */
  onRequest(decide: Decide): () => void;

  /** At least the latest 10,000 requests, in order of arrival. */
  readonly requests: RequestInfo[];
  /** What a client must never do: a token sent to a download URL, a bulk selector. */
  readonly violations: string[];
  readonly stats: Stats;
  /** Zeroes the counters and empties `requests`. */
  resetStats(): void;

  /** Serves a connection that was accepted elsewhere, such as by a proxy. */
  accept(socket: Socket): void;
  close(): Promise<void>;
}

function deviceCode(state: State, code: string): DeviceCode {
  const found = state.codes.get(code);
  if (!found) throw new Error(`No device-link code "${code}" is waiting.`);
  return found;
}

/** Starts a stand-in for put.io on loopback. */
export async function startEmulator(options: EmulatorOptions = {}): Promise<Emulator> {
  const { tls } = options;
  const state = new State(options);
  const addAccount = (username: string, accountOptions?: AccountOptions) => {
    const added = new Account(state, username, accountOptions);
    state.accounts.push(added);
    return added;
  };
  const account = addAccount("demo", options);

  // A large upload is one long request.
  const timeouts = { requestTimeout: 0, keepAliveTimeout: 120_000 };
  const server = tls ? createHttpsServer({ ...timeouts, ...tls }) : createHttpServer(timeouts);
  const sockets = new Set<Socket>();
  let isOffline = false;
  const dropConnections = () => {
    for (const socket of sockets) socket.destroy();
  };
  server.on("request", (request, response) => void serve(state, request, response));
  server.on("upgrade", changeSocket(state));
  server.on("connection", (socket: Socket) => {
    sockets.add(socket);
    socket.once("close", () => sockets.delete(socket));
    if (isOffline) socket.destroy();
  });
  await once(server.listen(options.port ?? 0, "127.0.0.1"), "listening");

  const address = server.address();
  if (address === null || typeof address === "string") throw new Error("The emulator has no port.");
  const url = `${tls ? "https" : "http"}://127.0.0.1:${address.port}`;
  const socketUrl = url.replace("http", "ws") + socketPath;
  const { token } = account;
  return {
    url,
    socketUrl,
    token,
    env: { PUTIO_API_URL: url, PUTIO_UPLOAD_URL: url, PUTIO_SOCKET_URL: socketUrl, PUTIO_TOKEN: token },
    account,
    addAccount,
    codes: () => waitingCodes(state),
    approveCode(code, approver = account) {
      deviceCode(state, code).token = approver.issueToken();
    },
    rejectCode(code) {
      deviceCode(state, code);
      state.codes.delete(code);
    },
    get network() {
      return state.network;
    },
    set network(network) {
      state.network = network;
    },
    get behaviour() {
      return state.behaviour;
    },
    set behaviour(behaviour) {
      state.behaviour = behaviour;
    },
    get rateLimit() {
      return state.rateLimit;
    },
    set rateLimit(rateLimit) {
      state.rateLimit = rateLimit;
    },
    solveCaptcha: () => state.rateLimiter.lift(),
    setOffline(offline) {
      isOffline = offline;
      if (offline) dropConnections();
    },
    dropConnections,
    expireUploads: () => state.uploads.clear(),
    inject: (fault) => state.faults.inject(fault),
    onRequest: (decide) => state.faults.onRequest(decide),
    requests: state.requests,
    violations: state.violations,
    stats: state.stats,
    resetStats: () => state.resetStats(),
    accept: (socket) => void server.emit("connection", socket),
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      dropConnections();
      await closed;
    },
  };
}
