import { expect, type Putaway } from "../support/app.ts";
import { goTo, row } from "../support/sheet.ts";
import { watchSystem } from "./watch-system.ts";

/** Launches with Notes paired and in sync, on the Folders screen. */
export async function launchPaired(putaway: Putaway, mode: string, names = ["a.txt"]) {
  for (const name of names) putaway.write(`Notes/${name}`);
  const page = await putaway.launch();
  const system = await watchSystem(putaway);
  await putaway.call("folders.add", { local: putaway.path("Notes"), remote: "Notes", mode });
  await goTo(page, "Folders");
  const pair = row(page, "Notes");
  await expect(pair).toContainText("Up to date");
  return { page, pair, system };
}
