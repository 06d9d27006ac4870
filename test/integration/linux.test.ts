import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { Effect } from "effect";
import { describe, expect } from "vitest";
import { setMagnetHandler } from "../../src/main/integration/index.ts";
import { needs } from "../support/tools.ts";
import { type Desk, put, read, test } from "./desk.ts";

const onLinux = describe.runIf(process.platform === "linux");
const script = "nautilus/scripts/Send to put.io";
const uris = (desk: Desk) => desk.selection.map((path) => pathToFileURL(path).href);
const sent = (desk: Desk, items: string[]) => ({
  putawayHome: desk.env.PUTAWAY_HOME,
  received: [...desk.command.slice(1), "send", "--", ...items],
});
const expand = (line: string, code: string, selection: string) =>
  line.replace(/%./gs, (token) => ({ "%%": "%", [code]: selection })[token] ?? "");
const quoted = (paths: string[]) => paths.map((path) => `'${path.replaceAll("'", `'"'"'`)}'`).join(" ");
const validate = (path: string) => {
  const { status, stdout } = spawnSync("desktop-file-validate", [path], { encoding: "utf8" });
  return { status, stdout };
};

onLinux("an entry's own command line passes the selection on unchanged", () => {
  test("Nautilus", async ({ desk }) => {
    await desk.install();
    const variables = { NAUTILUS_SCRIPT_SELECTED_URIS: `${uris(desk).join("\n")}\n` };
    expect(await desk.launch([desk.data(script)], variables)).toEqual(sent(desk, uris(desk)));
  });

  test("Nemo", async ({ desk }) => {
    await desk.install();
    const key = (name: string) =>
      read("key", desk.data("nemo/actions/putaway.nemo_action"), "Nemo Action", name);
    expect(key("Quote")).toBe("double");
    const line = expand(key("Exec"), "%U", `"${uris(desk).join('" "')}"`);
    expect(await desk.launch(read("words", line))).toEqual(sent(desk, uris(desk)));
  });

  test("Dolphin", async ({ desk }) => {
    await desk.install();
    const menu = desk.data("kio/servicemenus/putaway.desktop");
    expect(statSync(menu).mode & 0o100).toBe(0o100);
    const action = read("key", menu, "Desktop Entry", "Actions").replace(";", "");
    const line = expand(read("key", menu, `Desktop Action ${action}`, "Exec"), "%F", quoted(desk.selection));
    expect(await desk.launch(["sh", "-c", line])).toEqual(sent(desk, desk.selection));
  });

  test("Thunar", async ({ desk }) => {
    await desk.install();
    const [{ command }] = read("actions", desk.config("Thunar/uca.xml"));
    const line = expand(command, "%F", quoted(desk.selection));
    expect(await desk.launch(["sh", "-c", line])).toEqual(sent(desk, desk.selection));
  });

  test.for([true, false])("Open With, PUTAWAY_HOME set: %s", async (hasHome, { desk }) => {
    needs("desktop-file-utils", "gio");
    if (!hasHome) desk.env.PUTAWAY_HOME = "";
    await desk.install();
    const entry = desk.data("applications/putaway-send.desktop");
    expect(validate(entry)).toEqual({ status: 0, stdout: "" });
    expect(await desk.launch(["gio", "launch", entry, ...desk.selection])).toEqual(
      sent(desk, desk.selection),
    );
  });
});

onLinux("installing and removing", () => {
  test("twice is as once, no token is written, and removing leaves what was there", async ({ desk }) => {
    put(desk.data("nautilus/scripts/Mine"), "#!/bin/sh\n");
    put(desk.data("applications/putaway.desktop"), "[Desktop Entry]\n");
    const before = desk.files();
    expect(await desk.install()).toMatchObject(Array(5).fill({ installed: true, problem: null }));
    const once = desk.files();
    expect(once[".local/share/icons/hicolor/256x256/apps/putaway.png"]).toMatch(/^\x89PNG/);
    expect(JSON.stringify(once)).not.toContain(desk.env.PUTIO_TOKEN);
    await desk.install();
    expect(desk.files()).toEqual(once);
    for (const _ of [1, 2]) {
      expect(await desk.remove()).toMatchObject(Array(5).fill({ installed: false, problem: null }));
      expect(desk.files()).toEqual(before);
    }
  });

  test("only the file managers on the machine get an entry", async ({ desk }) => {
    put(join(desk.home, "bin/nemo"), "", 0o755);
    desk.env.PATH = join(desk.home, "bin");
    await desk.install(undefined, { all: false });
    const results = await desk.status();
    expect(results.filter(({ found }) => found).map(({ id }) => id)).toEqual(["nemo", "open-with"]);
    expect(results.filter(({ installed }) => installed).map(({ id }) => id)).toEqual(["nemo", "open-with"]);
  });

  test("the user's script of the same name stays, and a failure stops no other entry", async ({ desk }) => {
    put(desk.data(script), "mine");
    put(desk.data("nemo"), "a file in the way");
    const results = await desk.install();
    expect(results.map(({ installed }) => installed)).toEqual([false, false, true, true, true]);
    expect(results[0]?.problem?.message).toContain("was not made by Putaway");
    expect(results[1]?.problem?.message).toContain(desk.data("nemo"));
    await desk.remove();
    expect(readFileSync(desk.data(script), "utf8")).toBe("mine");
  });

  test("Open With claims no type", async ({ desk }) => {
    needs("desktop-file-utils");
    await desk.install();
    execFileSync("update-desktop-database", [desk.data("applications")]);
    expect(readFileSync(desk.data("applications/mimeinfo.cache"), "utf8")).toBe("[MIME Cache]\n");
  });
});

onLinux("magnet links", () => {
  const type = "x-scheme-handler/magnet";
  const set = (desk: Desk, on: boolean) =>
    Effect.runPromise(setMagnetHandler(desk.env, on ? desk.command : null));

  test.for([
    `[Default Applications]\n${type}=other.desktop\ntext/plain=other.desktop;\n`,
    `[Added Associations]\n${type}=other.desktop;\n\n[Default Applications]\ntext/plain=other.desktop;\n`,
  ])("are taken and given back: %j", async (list, { desk }) => {
    needs("desktop-file-utils", "gio");
    put(
      desk.data("applications/other.desktop"),
      "[Desktop Entry]\nType=Application\nName=Other\nExec=true %U\n",
    );
    put(desk.config("mimeapps.list"), list);
    const before = desk.files();
    await set(desk, true);
    await set(desk, true);
    expect(validate(desk.data("applications/putaway-magnet.desktop"))).toEqual({ status: 0, stdout: "" });
    const link = "magnet:?xt=urn:btih:abc&dn=$(touch%20ran)";
    expect(await desk.launch(["gio", "open", link])).toEqual(sent(desk, [link]));
    await set(desk, false);
    expect(desk.files()).toEqual(before);
  });

  test("need no list of defaults, and turning them off makes none", async ({ desk }) => {
    const before = desk.files();
    await set(desk, false);
    expect(desk.files()).toEqual(before);
    await set(desk, true);
    expect(read("key", desk.config("mimeapps.list"), "Default Applications", type)).toBe(
      "putaway-magnet.desktop;",
    );
  });
});
