import type { ReactElement } from "react";
import { useState } from "react";
import { folderLabel } from "../../shared/recent-folders.ts";
import { useCommand } from "../engine/use-command.ts";
import { FolderPicker } from "../remote-folders/folder-picker.tsx";
import { shortPath } from "../ui/short-path.ts";
import { Section } from "./layout.tsx";
import { PathSetting } from "./path-setting.tsx";
import { useSettings } from "./use-settings.ts";

export function LinksSection(): ReactElement {
  const [{ linkFolder, downloadLinksTo, defaultFolder }, change] = useSettings();
  const command = useCommand();
  const [isPicking, setPicking] = useState(false);

  async function pickDownloadFolder() {
    const picked = await command("app.pickFolder", { purpose: "download" });
    if (picked?.path) change({ downloadLinksTo: picked.path });
  }

  return (
    <Section title="Links">
      <PathSetting
        label="Save on put.io in"
        hint="The default folder"
        chosen={linkFolder === null ? null : folderLabel(linkFolder)}
        onChoose={() => setPicking(true)}
        onClear={() => change({ linkFolder: null })}
      />
      <PathSetting
        label="Then download to"
        hint="Nowhere: the files stay on put.io."
        chosen={downloadLinksTo && shortPath(downloadLinksTo)}
        onChoose={pickDownloadFolder}
        onClear={() => change({ downloadLinksTo: null })}
      />
      {isPicking && (
        <FolderPicker
          title="Folder for links"
          startAt={linkFolder ?? defaultFolder}
          onChoose={(chosen) => change({ linkFolder: chosen })}
          onClose={() => setPicking(false)}
        />
      )}
    </Section>
  );
}
