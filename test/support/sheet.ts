import { randomBytes } from "node:crypto";
import { join } from "node:path";
import type { Locator, Page } from "@playwright/test";
import { openSqlite } from "../../src/main/ledger/sqlite.ts";
import { expect, type Putaway } from "./app.ts";

export const button = (within: Page | Locator, name: string) =>
  within.getByRole("button", { name, exact: true });
export const row = (page: Page, name: string) => page.getByRole("listitem", { name, exact: true });
export const rows = (page: Page) => page.getByRole("region", { name: "Transfers" }).getByRole("listitem");
export const headline = (page: Page) => page.getByRole("heading", { level: 1 });
export const goTo = (page: Page, screen: string) => page.getByRole("link", { name: screen }).click();

/** Radios and switches are hidden inputs inside the labels that people press. */
export const choose = (page: Page, role: "radio" | "switch", name: string) =>
  page.locator("label", { has: page.getByRole(role, { name }) }).click();

export async function fromMenu(page: Page, name: string) {
  await button(page, "More actions").click();
  await page.getByRole("menuitem", { name }).click();
  await expect(page.getByRole("menu")).toBeHidden();
}

/** Content that takes many reads to send. */
export const large = () => randomBytes(2 * 2 ** 20);

export async function upload(putaway: Putaway, ...paths: string[]) {
  await putaway.pick(...paths);
  await button(putaway.page, "Upload files").click();
}

/** A drag from outside the app, as the system delivers it. Gives a function that lets go. */
export async function dragOver(
  page: Page,
  {
    files = [],
    text,
    at = { x: 50, y: 60 },
  }: { files?: string[]; text?: string; at?: { x: number; y: number } },
) {
  const session = await page.context().newCDPSession(page);
  const items = text === undefined ? [] : [{ mimeType: "text/plain", data: text }];
  const send = (type: "dragEnter" | "dragOver" | "drop") =>
    session.send("Input.dispatchDragEvent", {
      type,
      x: at.x + 10,
      y: at.y + 10,
      data: { items, files, dragOperationsMask: 1 },
    });
  await send("dragEnter");
  await send("dragOver");
  return () => send("drop");
}

export async function drop(page: Page, what: Parameters<typeof dragOver>[1]) {
  const letGo = await dragOver(page, what);
  await letGo();
}

/** Only while the app is not running. */
export function editLedger({ home }: Putaway, statements: string) {
  const ledger = openSqlite(join(home, "ledger.sqlite"));
  ledger.exec(statements);
  ledger.close();
}

/** Leaves a job as it would be after this many failed attempts, due for the next. */
export const afterAttempts = (count: number, name: string) =>
  `UPDATE jobs SET state = 'queued', tally = 'queued', next_retry_at = NULL, transfer = json_set(transfer,
    '$.state', 'queued', '$.retry.attemptCount', ${count}, '$.retry.reconnectPhase', 'attempting') WHERE name = '${name}';`;

export const expectTheme = (page: Page, theme: "light" | "dark") =>
  expect(page.locator("body")).toHaveCSS(
    "background-color",
    theme === "dark" ? "rgb(22, 22, 22)" : "rgb(255, 255, 255)",
  );

/** Does something in the light theme, then in the dark one. */
export async function inBothThemes(putaway: Putaway, act: (theme: "light" | "dark") => Promise<unknown>) {
  for (const theme of ["light", "dark"] as const) {
    await putaway.call("settings.update", { theme });
    await expectTheme(putaway.page, theme);
    await act(theme);
  }
}
