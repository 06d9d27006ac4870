import type { ReactElement } from "react";
import { SwitchSetting } from "./layout.tsx";
import { useIntegration } from "./use-integration.ts";

export function RightClickSetting(): ReactElement {
  const [integration, choose] = useIntegration();
  const installed = integration?.installed ?? [];
  return (
    <SwitchSetting
      label="Right-click menu"
      hint={
        installed.length > 0
          ? `Added: ${installed.join(", ")}. An open file manager may need a restart.`
          : "Adds “Send to put.io” to your file manager."
      }
      isSelected={installed.length > 0}
      onChange={(isOn) => choose(isOn ? "install" : "remove")}
    />
  );
}
