import { DotsSixIcon, TrayArrowUpIcon, WarningCircleIcon, XIcon } from "@phosphor-icons/react";
import type { ReactElement } from "react";
import { Button } from "react-aria-components";
import { sumOf, unfinished } from "../../shared/transfer.ts";
import { useApp, useStatus } from "../engine/queries.ts";
import { useCommand } from "../engine/use-command.ts";
import { useHeadline } from "../transfers/use-headline.ts";
import { useNotice, useNotify } from "../ui/notice.tsx";
import { ProgressBar } from "../ui/progress-bar.tsx";
import { useDrops } from "./use-drops.ts";

/** The whole of the small always-on-top window. */
export function DropTarget(): ReactElement {
  const { isOver } = useDrops(useApp(({ update }) => update.settings.askWhere));
  const command = useCommand();
  const [notice, notify] = [useNotice(), useNotify()];
  const { activity, text } = useHeadline();
  const progress = useStatus((status) => (sumOf(status.totals, unfinished) > 0 ? status.progress : null));
  const isTroubled = notice !== null || activity === "attention";
  const Glyph = isTroubled ? WarningCircleIcon : TrayArrowUpIcon;
  const caption = notice?.message ?? (activity === "idle" ? "Drop files here" : text);

  return (
    <main className={`flex h-screen flex-col border ${isOver ? "border-accent bg-accent-wash" : "bg-panel"}`}>
      <h1 className="sr-only">Putaway drop target</h1>
      <div className="flex h-7 shrink-0 text-muted">
        {/* Only this strip: a region that moves the window may be given no drops. */}
        <div className="moves-window flex grow items-center justify-center pl-7">
          <DotsSixIcon aria-hidden size={18} />
        </div>
        <Button
          aria-label="Close drop target"
          onPress={() => command("settings.update", { dropTarget: false })}
          className="grid size-7 place-items-center -outline-offset-2 data-hovered:text-text"
        >
          <XIcon aria-hidden size={14} />
        </Button>
      </div>
      <Button
        onPress={() => (notice ? notify(null) : command("app.showWindow", { screen: "transfers" }))}
        className="flex min-h-0 grow flex-col items-center justify-center gap-1.5 px-2 pb-3 -outline-offset-2"
      >
        <Glyph
          aria-hidden
          size={32}
          className={`shrink-0 ${isTroubled ? "text-danger" : "text-accent-text"}`}
        />
        <span className="line-clamp-3 text-xs font-medium wrap-anywhere">
          {isOver ? "Drop to send" : caption}
        </span>
      </Button>
      {progress && (
        <div className="px-3 pb-3">
          <ProgressBar label="All transfers" {...progress} isMoving={activity === "working"} />
        </div>
      )}
    </main>
  );
}
