import {
  ArrowClockwiseIcon,
  ArrowLineUpIcon,
  ArrowSquareOutIcon,
  FolderOpenIcon,
  type Icon,
  PauseIcon,
  PlayIcon,
  XIcon,
} from "@phosphor-icons/react";
import { memo, type ReactElement, type ReactNode } from "react";
import { useCommand } from "../engine/use-command.ts";
import { IconButton } from "../ui/button.tsx";
import type { RowChannel, RowCommand } from "./row-commands.ts";

export const commandIcons: Record<RowChannel, Icon> = {
  "queue.sendFirst": ArrowLineUpIcon,
  "queue.retry": ArrowClockwiseIcon,
  "queue.pause": PauseIcon,
  "queue.resume": PlayIcon,
  "queue.cancel": XIcon,
  "app.openExternal": ArrowSquareOutIcon,
  "app.showInFolder": FolderOpenIcon,
};

type Props = { commands: ReadonlyArray<RowCommand> };

// A running row is drawn ten times a second, and its buttons seldom change.
const Buttons = memo(
  function Buttons({ commands }: Props): ReactNode {
    const command = useCommand();
    return commands.map(({ label, channel, request }) => (
      <IconButton
        // Pause and resume are one button, so that it keeps the focus as it changes.
        key={channel === "queue.resume" ? "queue.pause" : channel}
        icon={commandIcons[channel]}
        label={label}
        onPress={() => command(channel, request)}
      />
    ));
  },
  (before, after) => JSON.stringify(before) === JSON.stringify(after),
);

export function RowActions({ commands, children }: Props & { children?: ReactNode }): ReactElement {
  return (
    <div className="-mr-1.5 flex justify-end [grid-area:actions]">
      <Buttons commands={commands} />
      {children}
    </div>
  );
}
