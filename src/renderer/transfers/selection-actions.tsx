import { SelectionSlashIcon } from "@phosphor-icons/react";
import type { ReactElement } from "react";
import { formatCount } from "../../shared/format.ts";
import type { RowKey, SheetRow } from "../../shared/sheet-row.ts";
import { useCommand } from "../engine/use-command.ts";
import { Button, IconButton } from "../ui/button.tsx";
import { ContextMenu } from "../ui/menu.tsx";
import { commandIcons } from "./row-actions.tsx";
import { commandsFor, usePairRoots } from "./row-commands.ts";

interface Props {
  keys: ReadonlySet<RowKey>;
  rows: ReadonlyArray<SheetRow>;
  /** Where the right click was, while its menu is open. */
  menuAt: { x: number; y: number } | null;
  onCloseMenu(): void;
  onClear(): void;
}

/** The menu for the selected rows, and for several of them a bar. That lies below the list, so no row moves for it. */
export function SelectionActions({ keys, rows, menuAt, onCloseMenu, onClear }: Props): ReactElement {
  const command = useCommand();
  const actions = commandsFor(keys, rows, usePairRoots()).map(({ label, channel, request }) => ({
    label,
    icon: commandIcons[channel],
    run: () => command(channel, request),
  }));
  const clear = { label: "Clear selection", icon: SelectionSlashIcon, run: onClear };
  return (
    <>
      {menuAt && (
        <ContextMenu
          label="Selected transfers"
          actions={actions.length > 0 ? actions : [clear]}
          at={menuAt}
          onClose={onCloseMenu}
        />
      )}
      {keys.size > 1 && (
        <section
          aria-label="Selection"
          className="flex shrink-0 items-center gap-2 border-t border-divider px-4 py-2 sm:px-6"
        >
          <p role="status" className="grow font-medium whitespace-nowrap tabular-nums">
            {formatCount(keys.size)} selected
          </p>
          {actions.map(({ label, icon, run }) => (
            <Button key={label} icon={icon} onPress={run}>
              <span className="max-sm:sr-only">{label}</span>
            </Button>
          ))}
          <IconButton icon={clear.icon} label={clear.label} onPress={onClear} />
        </section>
      )}
    </>
  );
}
