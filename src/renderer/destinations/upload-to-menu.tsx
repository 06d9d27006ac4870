import { CaretDownIcon, FileIcon, FolderSimpleIcon } from "@phosphor-icons/react";
import type { ReactElement } from "react";
import { MenuTrigger, Popover } from "react-aria-components";
import { useCommand } from "../engine/use-command.ts";
import { Button } from "../ui/button.tsx";
import { ActionMenu } from "../ui/menu.tsx";

const picks = [
  { pick: "files", label: "Upload files to…", icon: FileIcon },
  { pick: "folders", label: "Upload folder to…", icon: FolderSimpleIcon },
] as const;

/** Two items, since the pickers of Windows and Linux take files or folders, and never both. */
export function UploadToMenu(): ReactElement {
  const command = useCommand();
  const actions = picks.map(({ pick, ...shown }) => ({
    ...shown,
    run: () => command("app.pickAndUpload", { pick, askWhere: true }),
  }));
  return (
    <MenuTrigger>
      <Button aria-label="Upload to…">
        <span>
          <span className="max-sm:hidden">Upload to</span>
          <span className="sm:hidden">To</span>
        </span>
        <CaretDownIcon aria-hidden size={12} weight="bold" className="-ml-1" />
      </Button>
      <Popover placement="bottom start" offset={4} className="rounded-lg border bg-app shadow-lg">
        <ActionMenu actions={actions} />
      </Popover>
    </MenuTrigger>
  );
}
