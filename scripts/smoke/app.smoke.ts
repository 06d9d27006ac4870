import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { FuseV1Options, getCurrentFuseWire } from "@electron/fuses";
import { chromium } from "@playwright/test";
import { expect, onTestFinished, vi } from "vitest";
import { wantsTestRuntime } from "../lib/electron.mjs";
import { filesUnder, root } from "../lib/project.mjs";
import { expectToUpload, patiently, succeed, test } from "./machine.ts";
import { copyPackage, layout, packaged } from "./package.ts";
import { expectToSync, expectToSyncAsar } from "./sync.ts";

const { platform, arch } = process;

test("the binaries outside the asar are this platform's, and all there", () => {
  const unpacked = filesUnder(packaged).filter((file) => file.includes("app.asar.unpacked"));
  const expected = [
    `${platform}-${arch}.node`,
    `crc32.${platform}-${arch}.node`,
    `keyring.${platform}-${arch}.node`,
    "watcher.node",
    ...layout.trash,
    ...(wantsTestRuntime ? ["better_sqlite3.node"] : []),
  ];
  expect(unpacked.map((file) => basename(file).replace(/-(gnu|msvc)/, "")).sort()).toEqual(expected.sort());
});

test("the fuses are hardened", async () => {
  // A fuse is stored as the character 0 or 1.
  const [off, on] = Buffer.from("01");
  expect(await getCurrentFuseWire(join(packaged, layout.program))).toMatchObject({
    [FuseV1Options.RunAsNode]: on,
    [FuseV1Options.EnableNodeOptionsEnvironmentVariable]: off,
    [FuseV1Options.EnableNodeCliInspectArguments]: off,
    [FuseV1Options.GrantFileProtocolExtraPrivileges]: off,
    [FuseV1Options.EnableEmbeddedAsarIntegrityValidation]: on,
    [FuseV1Options.OnlyLoadAppFromAsar]: on,
  });
});

test("copied outside the checkout, the app owns the home, uploads, shows the file and syncs", async ({
  machine,
}) => {
  const { home, env } = machine;
  const copy = copyPackage(home);
  const flags = ["--disable-background-networking", "--remote-debugging-port=0"];
  if (process.getuid?.() === 0) flags.push("--no-sandbox");
  const app = spawn(join(copy, layout.program), flags, { cwd: home, env, stdio: "inherit" });
  const exited = once(app, "exit");
  onTestFinished(() => void app.kill("SIGKILL"));

  // A command that came first would become the owner itself.
  const data = String(env.PUTAWAY_HOME);
  await expect.poll(() => existsSync(join(data, "run/address")), patiently).toBe(true);
  // Only the app has the token, so only the app can have sent the file.
  const tokenless = { ...env, PUTIO_TOKEN: undefined };
  const putaway = [process.execPath, join(root, "bin/putaway.js")];
  await expectToUpload(putaway, { ...machine, env: tokenless });
  expect(JSON.parse(await succeed([...putaway, "status", "--json"], home, tokenless)).owner).toBe("app");

  const [port] = readFileSync(join(data, "browser/DevToolsActivePort"), "utf8").split("\n");
  const browser = await chromium.connectOverCDP(`http://127.0.0.1:${port}`);
  const page = await vi.waitUntil(() => browser.contexts()[0]?.pages()[0], patiently);
  await page.getByText("a file.bin").first().waitFor();
  await page.getByRole("link", { name: "Settings" }).click();
  const offer = page.getByRole("switch", { name: "Terminal command" });
  await offer.waitFor({ state: "attached" });
  expect(await page.getByText("Check for updates").count()).toBe(process.env.PUTAWAY_UPDATE_FEED ? 1 : 0);
  // On a Mac it would go outside the throwaway home.
  if (platform === "linux") {
    await offer.press("Space");
    await page.getByText("Added as ~/.local/bin/putaway").waitFor();
    expect(await succeed([join(home, ".local/bin/putaway"), "status"], home, tokenless)).not.toBe("");
  }
  await browser.close();

  await expectToSync(putaway, { ...machine, env: tokenless }, "app");

  await expectToSyncAsar(putaway, { ...machine, env: tokenless });

  app.kill();
  await exited;
});

test("the packaged command needs no Node and no display, and runs a helper from the package", async ({
  machine,
  skip,
}) => {
  skip(platform !== "linux", "Its helper and its launcher are shell scripts.");
  const { home } = machine;
  const copy = copyPackage(home);
  // Where the trash's helper lies on the other systems, and named as they name it: by its path inside the asar.
  const helper = (asar: string) => join(copy, "resources", asar, "node_modules/trash/lib/helper");
  mkdirSync(dirname(helper("app.asar.unpacked")), { recursive: true });
  writeFileSync(helper("app.asar.unpacked"), '#!/bin/sh\ncommand -p mv "$1" "$HOME/trashed"\n', {
    mode: 0o755,
  });
  const bare = { DISPLAY: undefined, WAYLAND_DISPLAY: undefined, PATH: join(home, "empty") };
  const env = { ...machine.env, ...bare, PUTAWAY_TRASH: helper("app.asar") };
  const putaway = join(home, "putaway on the PATH");
  symlinkSync(join(copy, "resources/bin/putaway"), putaway);
  await expectToUpload([putaway], { ...machine, env });
  expect(await succeed([putaway, "doctor"], home, env)).toMatch(/watcher +reports changes/i);
  // The app's own executable hands a command on.
  expect(await succeed([join(copy, layout.program), "--no-sandbox", "whoami"], home, env)).not.toBe("");

  const daemon = spawn(putaway, ["sync"], { cwd: home, env, stdio: "inherit" });
  onTestFinished(() => void daemon.kill("SIGKILL"));
  await expect.poll(() => existsSync(join(String(env.PUTAWAY_HOME), "run/address")), patiently).toBe(true);
  const asar = await expectToSyncAsar([putaway], { ...machine, env });
  expect(readFileSync(join(home, "trashed")).equals(asar)).toBe(true);
  daemon.kill();
  expect(await once(daemon, "exit")).toEqual([130, null]);
});
