import { CaretDownIcon, FileIcon, FolderSimpleIcon } from "@phosphor-icons/react";
import type { ReactElement } from "react";
import { Menu, MenuItem, MenuTrigger, Popover } from "react-aria-components";
import { useCommand } from "../engine/use-command.ts";
import { Button } from "../ui/button.tsx";

const picks = [
  { pick: "files", label: "Upload files to…", icon: FileIcon },
  { pick: "folders", label: "Upload folder to…", icon: FolderSimpleIcon },
] as const;

/** Two items, since the pickers of Windows and Linux take files or folders, and never both. */
export function UploadToMenu(): ReactElement {
  const command = useCommand();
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
        <Menu className="p-1 outline-none">
          {picks.map(({ pick, label, icon: Glyph }) => (
            <MenuItem
              key={pick}
              textValue={label}
              onAction={() => command("app.pickAndUpload", { pick, askWhere: true })}
              className="flex h-9 items-center gap-2.5 rounded-md px-2.5 -outline-offset-2 data-focused:bg-hover"
            >
              <Glyph aria-hidden size={16} className="text-muted" />
              {label}
            </MenuItem>
          ))}
        </Menu>
      </Popover>
    </MenuTrigger>
  );
}
