import type { Reply } from "../http/exchange.ts";
import { type Call, ok, type Route } from "../http/route.ts";

function settings({ account }: Call): object {
  return { trash_enabled: account.trashEnabled, default_download_folder: account.defaultDownloadFolder };
}

function info(call: Call): Reply {
  const { userId, username, status, quotaBytes, usedBytes, trash } = call.account;
  return ok({
    info: {
      user_id: userId,
      username,
      account_status: status,
      disk:
        status === "stranger"
          ? { size: 0, used: 0, avail: 0 }
          : { size: quotaBytes, used: usedBytes, avail: Math.max(0, quotaBytes - usedBytes) },
      trash_size: trash.size,
      settings: settings(call),
    },
  });
}

export const accountRoutes: Route[] = [
  { method: "GET", path: "/v2/account/info", handle: info },
  { method: "GET", path: "/v2/account/settings", handle: (call: Call) => ok({ settings: settings(call) }) },
];
