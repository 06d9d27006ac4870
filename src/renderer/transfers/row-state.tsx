import { CheckCircleIcon } from "@phosphor-icons/react";
import type { ReactElement } from "react";
import { formatRecentTime } from "../ui/format-time.ts";
import { ProgressBar } from "../ui/progress-bar.tsx";
import type { Tone, Wording } from "./row-wording.ts";

export const inks: Record<Tone, string> = {
  plain: "text-muted",
  moving: "text-text",
  waiting: "text-accent-text",
  success: "text-muted",
  danger: "font-medium text-danger",
};

interface Props extends Wording {
  label: string;
  bar: { done: number; total: number } | null;
  endedAt: number | null | undefined;
}

/** A row's state in words, with its bar while it goes and its time once it has ended. */
export function RowState({ label, text, tone, bar, endedAt }: Props): ReactElement {
  return (
    <div className="flex min-w-0 items-center gap-x-3 text-xs tabular-nums [grid-area:state] sm:flex-col sm:items-start">
      <p
        className={`flex shrink-0 items-center gap-1.5 whitespace-nowrap ${inks[tone]} ${bar ? "sm:mb-1.5" : ""}`}
      >
        {tone === "success" && (
          <CheckCircleIcon aria-hidden size={14} weight="fill" className="text-success" />
        )}
        {text}
      </p>
      {bar ? (
        <ProgressBar label={label} {...bar} isMoving={tone === "moving"} />
      ) : (
        typeof endedAt === "number" && (
          <time dateTime={new Date(endedAt).toISOString()} className="truncate text-muted">
            {formatRecentTime(endedAt, Date.now())}
          </time>
        )
      )}
    </div>
  );
}
