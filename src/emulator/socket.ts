import type { IncomingMessage } from "node:http";
import type { Duplex } from "node:stream";
import { type WebSocket, WebSocketServer } from "ws";
import { transferObject } from "./routes/transfer-object.ts";
import type { State } from "./state.ts";
import { subtree } from "./store/entry.ts";
import type { TransferChange } from "./store/transfers.ts";
import type { Change } from "./store/tree.ts";

export const socketPath = "/socket/sockjs/websocket";
const badToken = 4001;
/** How long a reordered event waits for another to overtake it. */
const reorderMs = 20;
const tickMs = 500;

function framesOf({ behaviour }: State, { type, entry, actor }: Change): string[] {
  if (actor === "client" && !behaviour.socketEcho) return [];
  const entries = behaviour.socketFolderEvents === "descendants" ? subtree(entry) : [entry];
  return entries.map(({ id, name, parent }) => {
    const value = behaviour.socketPayload === "id-only" ? { id } : { id, name, parent_id: parent?.id };
    return JSON.stringify({ type, value: behaviour.socketEventIds ? value : {} });
  });
}

/** Loss and reordering hit every other event, so that a seeded simulation can be replayed. */
function deliver(state: State, client: WebSocket, frame: string, index: number): void {
  const delivery = state.behaviour.socketDelivery;
  const isHit = index % 2 === 0;
  if (delivery === "lost" || (delivery === "lossy" && isHit)) return;
  if (delivery === "reordered" && isHit) setTimeout(() => client.send(frame), reorderMs).unref();
  else client.send(frame);
  if (delivery === "repeated") client.send(frame);
}

/** Returns whether the token was accepted. */
function subscribe(state: State, client: WebSocket, token: string): boolean {
  const { socketAccess, socketAcknowledges, socketKeepAliveMs } = state.behaviour;
  const account = state.accountOf(token);
  if (!account || socketAccess === "refused") return false;
  let sent = 0;
  const listener = (change: Change) => {
    if (account.tokenId(token) === undefined) client.close(badToken);
    else for (const frame of framesOf(state, change)) deliver(state, client, frame, sent++);
  };
  const onTransfer = ({ type, transfer }: TransferChange) => {
    const value =
      state.behaviour.socketPayload === "id-only" ? { id: transfer.id } : transferObject(transfer, account);
    deliver(state, client, JSON.stringify({ type, value }), sent++);
  };
  // Otherwise transfers move on only when a request comes.
  const ticking = setInterval(() => account.fetcher.tick(), tickMs);
  account.fetcher.listeners.add(onTransfer);
  const keepAlive = socketKeepAliveMs > 0 ? setInterval(() => client.ping(), socketKeepAliveMs) : undefined;
  account.tree.listeners.add(listener);
  client.once("close", () => {
    account.tree.listeners.delete(listener);
    account.fetcher.listeners.delete(onTransfer);
    for (const timer of [keepAlive, ticking]) clearInterval(timer);
  });
  if (socketAcknowledges) client.send(JSON.stringify({ type: "connect", value: null }));
  return true;
}

/** The change socket, as a listener for a server's "upgrade" event. */
export function changeSocket(state: State): (request: IncomingMessage, socket: Duplex, head: Buffer) => void {
  const server = new WebSocketServer({ noServer: true, path: socketPath });
  return (request, socket, head) =>
    server.handleUpgrade(request, socket, head, (client) => {
      client.on("error", () => client.terminate());
      client.once("message", (token, isBinary) => {
        if (isBinary || !subscribe(state, client, token.toString())) client.close(badToken);
      });
    });
}
