import { existsSync } from "node:fs";
import { join } from "node:path";
import { Effect } from "effect";
import { expect, vi } from "vitest";
import { senderFor } from "../../src/main/system/own-programs.ts";
import { put, read, test } from "./desk.ts";

const mac = () => ({
  platform: "darwin" as const,
  run: vi.fn(() => Effect.succeed({ ok: true, stderr: "" })),
});
const bundle = "Library/Services/Send to put.io.workflow";

test("the Quick Action takes Finder's selection and passes it on unchanged", async ({ desk }) => {
  const host = mac();
  expect(await desk.install(host)).toMatchObject([{ id: "finder", installed: true, problem: null }]);
  expect(host.run).toHaveBeenCalledExactlyOnceWith("/System/Library/CoreServices/pbs", ["-update"], desk.env);
  expect(read("plist", join(desk.home, bundle, "Contents/Info.plist")).NSServices).toMatchObject([
    {
      NSMenuItem: { default: "Send to put.io" },
      NSMessage: "runWorkflowAsService",
      NSSendFileTypes: ["public.item"],
    },
  ]);
  const { actions, workflowMetaData } = read("plist", join(desk.home, bundle, "Contents/document.wflow"));
  expect(workflowMetaData.serviceInputTypeIdentifier).toBe("com.apple.Automator.fileSystemObject");
  const { shell, COMMAND_STRING, inputMethod } = actions[0].action.ActionParameters;
  expect(inputMethod).toBe(1);
  const { received } = await desk.launch([shell, "-c", COMMAND_STRING, "-", ...desk.selection]);
  expect(received).toEqual([...desk.command.slice(1), "send", "--", ...desk.selection]);
});

test("installed twice and removed, it leaves only the user's services", async ({ desk }) => {
  put(join(desk.home, "Library/Services/Mine.workflow/Contents/document.wflow"), "mine");
  const before = desk.files();
  await desk.install(mac());
  await desk.install(mac());
  expect(await desk.remove(mac())).toMatchObject([{ installed: false, problem: null }]);
  expect(desk.files()).toEqual(before);
  expect(existsSync(join(desk.home, bundle))).toBe(false);
});

test("the user's workflow of the same name is neither replaced nor removed", async ({ desk }) => {
  put(join(desk.home, bundle, "Contents/document.wflow"), "mine");
  const before = desk.files();
  expect(await desk.install(mac())).toMatchObject([{ installed: false, problem: { code: "integration" } }]);
  await desk.remove(mac());
  expect(desk.files()).toEqual(before);
});

test("the app's Quick Action runs the command, which returns, and not the app, which would not", () => {
  expect(senderFor(["/Applications/Putaway"], "darwin")).toEqual([
    "/usr/bin/env",
    "ELECTRON_RUN_AS_NODE=1",
    "PUTAWAY_MAY_ASK=1",
    process.execPath,
    join(import.meta.dirname, "../../bin/putaway.js"),
  ]);
});
