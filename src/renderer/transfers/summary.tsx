import type { ReactElement } from "react";
import { countOf, formatBytes, formatCount, formatSpeed, formatTimeLeft } from "../../shared/format.ts";
import type { Status } from "../../shared/status.ts";
import { needingAttention, sumOf, unfinished } from "../../shared/transfer.ts";
import { useStatus } from "../engine/queries.ts";
import { ProgressBar } from "../ui/progress-bar.tsx";
import { ThroughputGraph } from "./throughput-graph.tsx";
import { useHeadline } from "./use-headline.ts";

function figuresOf({ totals, progress, bytesPerSecond }: Status, isMoving: boolean): string {
  const { changed, skipped, cancelled, paused } = totals;
  const files = sumOf(totals, ["transferred", "downloaded"]);
  const bytes = sumOf(totals, ["transferred", "downloaded"], "bytes");
  const bytesLeft = progress.total - progress.done - paused.bytes;
  const figures =
    sumOf(totals, unfinished) > 0
      ? [
          `${formatBytes(progress.done)} of ${formatBytes(progress.total)}`,
          isMoving && bytesPerSecond > 0 && formatSpeed(bytesPerSecond),
          isMoving && formatTimeLeft(bytesLeft, bytesPerSecond),
        ]
      : [
          files > 0 && `${countOf(files, "transfer")} done`,
          bytes > 0 && formatBytes(bytes),
          changed.files > 0 && `${formatCount(changed.files)} moved or deleted`,
          skipped.files > 0 && `${formatCount(skipped.files)} skipped`,
          cancelled.files > 0 && `${formatCount(cancelled.files)} cancelled`,
        ];
  const idle =
    totals.fetching.files > 0 ? "That goes on while Putaway is closed" : "Nothing is waiting to be sent";
  const none = sumOf(totals, needingAttention) > 0 ? "The list says what to do" : idle;
  return figures.filter(Boolean).join(" · ") || none;
}

export function Summary(): ReactElement {
  const status = useStatus((all) => all);
  const { activity, text } = useHeadline();
  // While every file waits to reconnect, the speed is only fading, and would promise a time that is not so.
  const isMoving = activity === "working" && status.totals.active.files > 0;
  return (
    <div>
      <div className="flex items-center gap-4">
        <div className="min-w-0 grow">
          <h1 className="line-clamp-2 text-base font-semibold tracking-tight tabular-nums sm:text-title">
            {text}
          </h1>
          <p className="mt-0.5 truncate text-xs text-muted tabular-nums sm:text-sm">
            {figuresOf(status, isMoving)}
          </p>
        </div>
        {/* In a narrow window it would make the headline wrap, and so move every row. */}
        <div className="max-sm:hidden">
          <ThroughputGraph bytesPerSecond={status.bytesPerSecond} />
        </div>
      </div>
      {/* The bar's room is kept, so that the buttons below never move under the pointer. */}
      <div className="mt-3 h-1">
        {sumOf(status.totals, unfinished) > 0 && (
          <ProgressBar label="All transfers" {...status.progress} isMoving={isMoving} />
        )}
      </div>
    </div>
  );
}
