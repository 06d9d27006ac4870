import type { ReactElement } from "react";
import { Section, SwitchSetting } from "./layout.tsx";
import { RightClickSetting } from "./right-click-setting.tsx";
import { StoredSwitches } from "./stored-switches.tsx";
import { useIntegration } from "./use-integration.ts";
import { useSettings } from "./use-settings.ts";

const switches = [
  {
    key: "startTorrents",
    label: "Start torrents",
    hint: "A .torrent or .magnet file sent by itself becomes a transfer. Off, it is stored as a file.",
  },
  { key: "openMagnetLinks", label: "Open magnet links", hint: "A click on one hands it to put.io." },
] as const;

export function SendingSection(): ReactElement {
  const [integration, choose] = useIntegration();
  const [{ askWhere }, change] = useSettings();

  function setAskWhere(isOn: boolean) {
    change({ askWhere: isOn });
    // An entry from an earlier version, or from the command line on Node, cannot ask.
    if (isOn && integration?.installed.length) choose("install");
  }

  return (
    <Section title="Send to put.io">
      <RightClickSetting />
      <SwitchSetting
        label="Ask where to send"
        hint="Right-click and the drop target ask for a folder each time. Off, they use the default one."
        isSelected={askWhere}
        onChange={setAskWhere}
      />
      <StoredSwitches switches={switches} />
    </Section>
  );
}
