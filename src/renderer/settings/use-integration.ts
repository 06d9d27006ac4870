import type { Integration } from "../../shared/window-channels.ts";
import { ask } from "../engine/bridge.ts";
import { useSystemSetting } from "./use-system-setting.ts";

type Choice = "install" | "remove";

/** The file-manager entries as they are on disk. Undefined until they have been looked at. */
export function useIntegration(): [Integration | undefined, (choice: Choice) => void] {
  return useSystemSetting(
    "integration",
    () => ask("app.integration", {}),
    (choice: Choice) => ask("app.integrate", { choice }),
  );
}
