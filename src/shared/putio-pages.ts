import type { FileId } from "./ids.ts";

const site = "https://app.put.io";

/** The pages of put.io's website that Putaway opens. */
export const putioPages = {
  files: `${site}/files`,
  file: (id: FileId): string => `${site}/files/${id}`,
  transfers: `${site}/transfers`,
  trash: `${site}/trash`,
  /** Where a personal token is made. */
  oauthApps: `${site}/settings/account/oauth/apps`,
} as const;

/** The allow-list for opening a browser. */
export function isPutioPage(text: string): boolean {
  const url = URL.canParse(text) ? new URL(text) : null;
  return url?.origin === site && url.username === "" && url.password === "";
}
