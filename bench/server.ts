// The emulator, over TLS and in a process of its own, so that it takes no time from the client that is measured.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { type Emulator, type EmulatorOptions, startEmulator } from "../src/emulator/index.ts";
import { connectRclone, type Rclone } from "../test/support/rclone.ts";
import { makeCertificate } from "../test/support/tls.ts";

const certificate = makeCertificate();
let running: { emulator: Emulator; rclone: Rclone } | undefined;

async function stop() {
  await running?.rclone.close();
  await running?.emulator.close();
}

const calls = {
  /** Starts afresh, with these local files already under "data" if there are any. */
  async start({
    options,
    seed,
  }: {
    options: EmulatorOptions;
    seed?: { folder: string; paths: string[]; modified: number };
  }) {
    await stop();
    const emulator = await startEmulator({ ...options, tls: certificate });
    running = { emulator, rclone: await connectRclone(emulator, certificate) };
    for (const path of seed?.paths ?? []) {
      emulator.account.write(`data/${path}`, readFileSync(join(seed?.folder ?? "", path)), {
        updatedAt: new Date(seed?.modified ?? 0),
      });
    }
    return {
      putaway: { ...emulator.env, NODE_EXTRA_CA_CERTS: certificate.caFile },
      rclone: running.rclone.env,
    };
  },
  resetStats: () => running?.emulator.resetStats(),
  stats: () => ({ ...running?.emulator.stats, violations: running?.emulator.violations }),
  files: () =>
    running?.emulator.account
      .files()
      .map(({ path, size, crc32 }) => `${path.replace(/^data\//, "")} ${size} ${crc32}`),
  holds: (path: string) => running?.emulator.account.find(`data/${path}`) !== undefined,
};

process.on("message", async ({ name, input }: { name: keyof typeof calls; input: never }) => {
  process.send?.({ output: await calls[name](input) });
});
process.on("disconnect", () => stop().finally(certificate.remove));
