// Faults that seeds have found, each as the shortest story that shows it. A seed's own story changes with the engine.

import { expect, test } from "vitest";
import type { Behaviour } from "../../src/emulator/index.ts";
import { needs } from "../support/tools.ts";
import type { Mode } from "./checks.ts";
import type { Computer } from "./computer.ts";
import type { Trait } from "./disks/traits.ts";
import { simulate } from "./simulate.ts";
import type { World } from "./world.ts";

function scene(world: World) {
  const { user, remote, computers } = world;
  const [computer] = computers;
  return {
    ...world,
    ...user.edits,
    computer,
    here: computer.place,
    there: remote,
    write: (place = remote, path = "a", length = 8) => user.edits.write(place, path, length),
    async sync(one: Computer = computer) {
      await world.askForWork(one);
      await world.comeToRest(one);
    },
  };
}

async function until({ step, wait }: World["stepper"], isSo: () => unknown) {
  while (!isSo()) if (!(await step())) await wait();
}

interface Options {
  mode?: Mode;
  disk?: Trait[];
  behaviour?: Partial<Behaviour>;
  hasSecondComputer?: boolean;
}

/** Plays the story on an empty pair, then ends it and checks it as any seed. */
const story = (name: string, options: Options, play: (world: ReturnType<typeof scene>) => Promise<unknown>) =>
  test(name, async () => {
    needs("linux");
    const { mode = "two-way", disk = [], behaviour = {}, hasSecondComputer } = options;
    const { faults, trace } = await simulate(
      1,
      async (world) => {
        for (const computer of world.computers) {
          await world.setUp(computer);
          await world.comeToRest(computer);
        }
        await play(scene(world));
      },
      {
        mode,
        behaviour: { trashWorkMs: 0, ...behaviour },
        hasTrash: true,
        disks: hasSecondComputer ? [new Set(disk), new Set()] : [new Set(disk)],
      },
    );
    expect(faults, trace.join("\n")).toEqual([]);
  });

story(
  "what put.io has under another spelling of a name here is reported as a clash",
  { mode: "download", disk: ["folds case"] },
  async ({ write, move, here, there, sync }) => {
    write(there, "old");
    await sync();
    for (const path of ["A", "D/a", "NEW"]) write(here, path);
    for (const path of ["a", "d/b"]) write(there, path);
    move(there, "old", "new");
  },
);

for (const isAgreed of [false, true])
  story(
    `a download that takes the name of a private conflict copy is private (agreed: ${isAgreed})`,
    {},
    async ({ write, here, there, sync, user }) => {
      write(here);
      if (isAgreed) await sync();
      write(here);
      for (const file of here.files()) user.privacy.setMode(here, file, 0o600);
      write(there);
    },
  );

story(
  "an undo does not displace a file on put.io before it knows its checksum",
  { mode: "backup", behaviour: { crc32: "null-briefly" } },
  async ({ write, here, there, sync, remove, user, computer, stepper, emulator }) => {
    for (const _ of [1, 2]) {
      write(here);
      await sync();
    }
    remove(here, "a");
    await user.runUndo(computer);
    await until(stepper, () => emulator.account.trashed().length === 0);
    write(there);
  },
);

story(
  "a file that an undo restored to put.io's root and could not place goes back to the trash",
  {},
  async ({ write, here, there, sync, remove, user, computer, stepper, emulator }) => {
    write(here, "d/a");
    await sync();
    remove(here, "d");
    await sync();
    await user.runUndo(computer);
    await until(stepper, () => emulator.account.find("a"));
    write(there, "d");
  },
);

story("a story that ends signed out under a rate limit still recovers", {}, async (world) => {
  const { emulator, stepper, computer, askForWork, signIn } = world;
  emulator.account.revokeToken();
  await askForWork(computer);
  await stepper.run();
  emulator.inject({ path: /account\/info/, action: { type: "status", status: 429 } });
  await signIn(computer);
  expect(await computer.ask("status", {})).toMatchObject({
    session: { state: "rejected" },
    gate: { state: "rate-limited" },
  });
});

story(
  "a file that is put back just after sync trashed it and died is sent again",
  { behaviour: { listingLagMs: 2000 } },
  async ({ write, remove, here, there, sync, computer, stepper }) => {
    write(here);
    await sync();
    const removal = remove(here, "a");
    await sync();
    expect(there.files()).toEqual([]);
    removal.undo();
    computer.killAfter(0);
    await stepper.run();
  },
);

story(
  "a folder's delete goes through although another spelling of it has the same names",
  { disk: ["folds case"] },
  async ({ write, remove, here, there, sync }) => {
    write(here, "D/a");
    await sync();
    write(there, "d/a");
    remove(here, "D");
    write(here, "d/a");
  },
);

for (const mode of ["two-way", "download"] as const)
  story(
    `a download that a kill left unrecorded does not pass for an edit (${mode})`,
    { mode },
    async ({ write, here, there, sync, computer, stepper, askForWork }) => {
      write(there);
      await sync();
      const edit = write(there);
      await askForWork(computer);
      await until(stepper, () =>
        here.files().some(({ path, text }) => path === "a" && text.startsWith("v2")),
      );
      computer.killAfter(0);
      edit?.undo();
      await stepper.run();
    },
  );

story(
  "an undo whose path is ignored just as put.io restores it does not stop the pair",
  {},
  async ({ write, remove, here, sync, user, computer, stepper, emulator, comeToRest }) => {
    write(here);
    await sync();
    remove(here, "a");
    await sync();
    await user.runUndo(computer);
    await until(stepper, () => emulator.account.find("Sync/a"));
    user.ignoring.setRules(here, ["/a"], new Date());
    expect((await comeToRest(computer)).folders).toMatchObject([{ state: "up-to-date" }]);
  },
);

story(
  "a file that is put back after sync moved another onto it is not replaced here",
  {},
  async ({ write, move, remove, here, there, sync, computer, stepper, askForWork }) => {
    for (const path of ["a", "b"]) write(here, path);
    await sync();
    const changes = [remove(here, "b"), move(here, "a", "b")];
    await askForWork(computer);
    await until(stepper, () => !there.files().some(({ path }) => path === "a"));
    computer.killAfter(0);
    for (const change of changes.reverse()) change?.undo();
    await stepper.run();
  },
);

story(
  "a send whose folder's name a file holds does not go into another spelling of it",
  { mode: "keep-both" },
  async ({ write, here, there }) => {
    for (const path of ["d", "D/b"]) write(there, path);
    write(here, "d/a");
  },
);

story(
  "a job that starts after a scan saw its drive go writes nothing to the mount point",
  { disk: ["has a drive inside"] },
  async ({ write, here, there, sync, computer, stepper, emulator, askForWork }) => {
    const { volume } = computer;
    write(here, "e/a");
    await sync();
    write(there, "e/b");
    emulator.inject({ path: "/download", action: { type: "status", status: 503 } });
    await askForWork(computer);
    await stepper.run();
    volume.unmount(`${volume.root}/e`);
    emulator.inject({ path: "/v2/files/list", action: { type: "stall" } });
    await askForWork(computer);
    await stepper.run();
    await stepper.wait(1000);
    await stepper.run();
    expect(volume.mount()).toEqual([]);
  },
);

story(
  "an undo whose folder changes case under it does not stop the pair",
  { mode: "backup" },
  async ({ write, here, sync, move, user, computer }) => {
    for (const _ of [1, 2]) {
      write(here, "d/a");
      await sync();
    }
    await user.runUndo(computer);
    move(here, "d", "D");
  },
);

story(
  "a download waits for a drive whose folder put.io did not have when it went",
  { mode: "download", disk: ["has a drive inside"] },
  async ({ write, there, computer, askForWork, comeToRest }) => {
    const { volume } = computer;
    const pair = async () => (await askForWork(computer).then(() => comeToRest(computer))).folders[0];
    volume.unmount(`${volume.root}/e`);
    expect(await pair()).toMatchObject({ state: "up-to-date" });
    write(there, "e/a");
    expect(await pair()).toMatchObject({ held: { missingDrives: ["e"] } });
    expect(volume.mount()).toEqual([]);
  },
);

story(
  "a folder that put.io takes for another is reported as a clash",
  { behaviour: { nameMatch: "ignore-case" } },
  async ({ write, move, here, sync, computer }) => {
    write(here, "d/a");
    await sync();
    write(here, "D/b");
    await sync();
    const { jobs } = await computer.ask("jobs.list", {
      filter: "attention",
      search: "",
      offset: 0,
      limit: 9,
    });
    expect(new Set(jobs.map(({ transfer }) => transfer.problem?.code))).toEqual(new Set(["name-taken"]));
    move(here, "D", "g");
  },
);

story(
  "an undo outlasts an upload that met its late checksum with its attempts spent",
  { behaviour: { crc32: "null-briefly" } },
  async ({ write, there, sync, user, computer, emulator, comeToRest }) => {
    for (const _ of [1, 2]) {
      write(there);
      await sync();
    }
    emulator.inject({ method: "POST", path: "/files/", times: 3, action: { type: "status", status: 503 } });
    emulator.inject({ method: "PATCH", action: { type: "lose-answer" } });
    await user.runUndo(computer);
    await comeToRest(computer);
  },
);

story(
  "a backup goes on although put.io has another spelling of its name",
  { mode: "backup", disk: ["folds case"] },
  async ({ write, here, there, sync, computer }) => {
    write(there, "a");
    await sync();
    for (const _ of [1, 2]) {
      write(here, "A");
      await sync();
    }
    expect((await computer.ask("status", {})).folders).toMatchObject([{ state: "up-to-date" }]);
  },
);

story(
  "an undo names the other spelling that keeps its file from coming down",
  { mode: "mirror", disk: ["folds case"], behaviour: { nameMatch: "exact" } },
  async ({ write, remove, here, sync, computer }) => {
    write(here, "a");
    await sync();
    remove(here, "a");
    await sync();
    write(here, "A");
    await sync();
    const { undoId } = await computer.ask("history.undo", { target: { numbers: [1] } });
    await sync();
    await sync();
    const { files } = await computer.ask("history.follow", { undoId: undoId ?? 0 });
    expect(files).toMatchObject([{ state: "failed", problem: { code: "case-clash" } }]);
  },
);

story(
  "a file that comes to a name which a replacement of ours had emptied is no edit",
  {},
  async ({ write, here, there, sync, computer, stepper, emulator, askForWork }) => {
    write(there);
    await sync();
    const edit = write(here);
    await askForWork(computer);
    await until(stepper, () => emulator.account.trashed().length > 0);
    computer.killAfter(0);
    edit?.undo();
    write(there);
    await stepper.run();
  },
);

story(
  "an upload that an undo began replaces nothing once its file has been changed again",
  {},
  async ({ write, here, there, sync, user, computer, stepper, emulator }) => {
    for (const _ of [1, 2]) {
      write(there);
      await sync();
    }
    write(there);
    emulator.inject({ method: "PATCH", action: { type: "status", status: 503 } });
    await user.runUndo(computer);
    await until(stepper, () => emulator.requests.some(({ method }) => method === "PATCH"));
    computer.killAfter(0);
    write(here);
    await stepper.run();
  },
);

story(
  "a send does not pass over a name that only a lagging listing shows as taken",
  { mode: "keep-both", behaviour: { listingLagMs: 2000 } },
  async ({ write, move, here, there, sync, stepper }) => {
    write(there);
    write(here);
    await stepper.wait(5000);
    move(there, "a", "b");
    await sync();
    expect(there.files().map(({ path }) => path)).toEqual(["b", "a"]);
  },
);

story(
  "a change of case on put.io just after ours is a rename, not a spelling of put.io's",
  {},
  async ({ write, move, here, there, sync, computer, stepper, askForWork }) => {
    write(here, "b");
    await sync();
    move(here, "b", "A");
    await askForWork(computer);
    await until(stepper, () => there.files().some(({ path }) => path === "A"));
    move(there, "A", "a");
  },
);

story(
  "an upload goes along with its folder when a file takes that one's name on put.io",
  {},
  async ({ write, move, here, there, sync, computer, stepper, askForWork }) => {
    write(here, "d/a");
    await sync();
    write(here, "d/b");
    await askForWork(computer);
    await until(stepper, () => there.files().length > 1);
    computer.killAfter(0);
    move(there, "d", "g");
    write(there, "d");
    await sync();
    expect(here.files().map(({ path }) => path)).toEqual(["d", "g/a", "g/b"]);
  },
);

story(
  "a damaged upload that put.io numbered is not fetched before it is verified",
  { behaviour: { takenName: "rename", headAfterFinish: 404 } },
  async ({ write, here, there, computer, stepper, emulator, askForWork }) => {
    write(here);
    emulator.inject({ method: "PATCH", action: { type: "corrupt", losesAnswer: true } });
    await askForWork(computer);
    await until(stepper, () => emulator.requests.some(({ path }) => path === "/files/"));
    write(there, "a", 9);
    await stepper.run();
    await askForWork(computer);
    await stepper.run();
    expect([there, here].map(({ files }) => files().map(({ path }) => path))).toEqual([
      ["a", "a (1)"],
      ["a"],
    ]);
  },
);

story(
  "a send does not take a name whose listed holder has made way for another",
  { mode: "keep-both", behaviour: { listingLagMs: 2000 } },
  async ({ write, move, here, there, sync, stepper }) => {
    for (const path of ["a", "b"]) write(there, path);
    write(here);
    await stepper.wait(5000);
    move(there, "a", "c");
    move(there, "b", "a");
    await sync();
    expect(there.files().map(({ path }) => path)).toEqual(["c", "a", "a (2)"]);
  },
);
