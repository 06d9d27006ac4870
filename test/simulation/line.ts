import http from "node:http";
import type { Socket } from "node:net";
import { Duplex } from "node:stream";
import type { Emulator } from "../../src/emulator/index.ts";

/** One end of a connection in memory. What was written before a cut still arrives, as it does over TCP. */
class End extends Duplex {
  other: End = this;
  override _read() {}
  override _write(chunk: Buffer, _: string, done: () => void) {
    process.nextTick(() => this.other.destroyed || this.other.push(chunk));
    done();
  }
  override _final(done: () => void) {
    this.#hangUp();
    done();
  }
  override _destroy(error: Error | null, done: (error: Error | null) => void) {
    this.#hangUp();
    done(error);
  }
  #hangUp() {
    process.nextTick(() => this.other.push(null));
  }
  // node:http calls these on a socket.
  setTimeout() {}
  setKeepAlive() {}
  ref() {}
  unref() {}
}

const lines = new Map<string, () => Duplex>();
let opened = 0;

const { createConnection } = http.Agent.prototype;
http.Agent.prototype.createConnection = function (this: http.Agent, options, ...rest) {
  return lines.get(`${options.host}:${options.port}`)?.() ?? createConnection.call(this, options, ...rest);
};

/**
 * A computer's own way to put.io, so that its requests can be told from another's and its connections cut. It carries
 * real HTTP, without the kernel, whose delays a step would have to wait out.
 */
export function openLine(emulator: Emulator) {
  const port = 1024 + (opened++ % 1000);
  const addresses = [`127.0.0.1:${port}`, `localhost:${port}`];
  const ends: End[] = [];
  for (const address of addresses)
    lines.set(address, () => {
      const [near, far] = [new End({ allowHalfOpen: false }), new End()];
      [near.other, far.other] = [far, near];
      ends.push(far);
      // It has all of a socket that node:http uses.
      emulator.accept(far as Duplex as Socket);
      return near;
    });
  return {
    port,
    cut() {
      for (const end of ends.splice(0)) end.destroy();
    },
    close() {
      for (const address of addresses) lines.delete(address);
    },
  };
}
