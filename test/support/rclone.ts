import { execFile } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { Socket } from "node:net";
import { dirname } from "node:path";
import { promisify } from "node:util";
import type { Emulator } from "../../src/emulator/index.ts";
import type { Certificate } from "./tls.ts";

export interface Rclone {
  /** The whole environment rclone needs, for a caller that starts it itself. The remote is `p:`. */
  env: NodeJS.ProcessEnv;
  /** Rejects, with rclone's output, unless it exits with 0. */
  run(...args: string[]): Promise<{ stdout: string; stderr: string }>;
  close(): Promise<void>;
}

/**
 * Points rclone at an emulator that serves `certificate`. rclone's put.io hosts are fixed, so a loopback
 * proxy answers every CONNECT itself and hands the socket to the emulator; it never opens a connection.
 */
export async function connectRclone(emulator: Emulator, certificate: Certificate): Promise<Rclone> {
  const sockets = new Set<Socket>();
  const proxy = createServer((_request, response) => response.writeHead(405).end());
  proxy.on("connect", (_request, socket) => {
    if (!(socket instanceof Socket)) return void socket.destroy();
    sockets.add(socket);
    socket.on("error", () => socket.destroy()).once("close", () => sockets.delete(socket));
    socket.write("HTTP/1.1 200 Connection established\r\n\r\n", () => emulator.accept(socket));
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  const address = proxy.address();
  const proxyUrl = `http://127.0.0.1:${typeof address === "object" && address?.port}`;

  // Built from nothing, so that no NO_PROXY or remote of the user's can lead rclone elsewhere.
  const env = {
    PATH: process.env.PATH,
    HOME: dirname(certificate.caFile),
    HTTP_PROXY: proxyUrl,
    HTTPS_PROXY: proxyUrl,
    RCLONE_CONFIG: "",
    RCLONE_CA_CERT: certificate.caFile,
    RCLONE_CONFIG_P_TYPE: "putio",
    RCLONE_CONFIG_P_TOKEN: JSON.stringify({
      access_token: emulator.token,
      token_type: "Bearer",
      expiry: "2099-01-01T00:00:00Z",
    }),
  };
  return {
    env,
    run: (...args) => promisify(execFile)("rclone", args, { env, maxBuffer: 2 ** 28 }),
    async close() {
      for (const socket of sockets) socket.destroy();
      await new Promise((resolve) => proxy.close(resolve));
    },
  };
}
