import { DotsThreeIcon, type Icon } from "@phosphor-icons/react";
import { type ReactElement, useRef } from "react";
import { Menu, MenuItem, type MenuProps, MenuTrigger, Popover } from "react-aria-components";
import { IconButton } from "./button.tsx";

interface Action {
  readonly label: string;
  readonly icon: Icon;
  readonly isDisabled?: boolean;
  run(): void;
}

const popoverStyle = "min-w-48 overflow-y-auto rounded-lg border bg-app shadow-lg";

export function ActionMenu({
  actions,
  ...props
}: { actions: ReadonlyArray<Action> } & MenuProps<object>): ReactElement {
  return (
    <Menu {...props} className="p-1 outline-none">
      {actions.map(({ label, icon: Glyph, isDisabled, run }) => (
        <MenuItem
          key={label}
          textValue={label}
          isDisabled={isDisabled}
          onAction={run}
          className="flex h-9 items-center gap-2.5 rounded-md px-2.5 -outline-offset-2 data-disabled:opacity-40 data-focused:bg-hover"
        >
          <Glyph aria-hidden size={16} className="text-muted" />
          {label}
        </MenuItem>
      ))}
    </Menu>
  );
}

/** For a right click, at this point of the window. */
export function ContextMenu({
  label,
  actions,
  at,
  onClose,
}: {
  label: string;
  actions: ReadonlyArray<Action>;
  at: { x: number; y: number };
  onClose(): void;
}): ReactElement {
  const anchor = useRef<HTMLDivElement>(null);
  return (
    <>
      <div ref={anchor} className="fixed" style={{ left: at.x, top: at.y }} />
      <Popover
        isOpen
        onOpenChange={onClose}
        triggerRef={anchor}
        aria-label={label}
        placement="bottom start"
        offset={2}
        className={popoverStyle}
      >
        <ActionMenu actions={actions} aria-label={label} autoFocus="first" onClose={onClose} />
      </Popover>
    </>
  );
}

export function MoreMenu({
  actions,
  variant = "secondary",
}: {
  actions: ReadonlyArray<Action>;
  variant?: "secondary" | "quiet";
}): ReactElement {
  return (
    <MenuTrigger>
      <IconButton variant={variant} icon={DotsThreeIcon} label="More actions" />
      <Popover placement="bottom end" offset={4} className={popoverStyle}>
        <ActionMenu actions={actions} />
      </Popover>
    </MenuTrigger>
  );
}
