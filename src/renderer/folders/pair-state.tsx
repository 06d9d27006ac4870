import {
  ArrowsClockwiseIcon,
  CheckCircleIcon,
  type Icon,
  PauseCircleIcon,
  WarningCircleIcon,
} from "@phosphor-icons/react";
import type { ReactElement } from "react";
import { countOf } from "../../shared/format.ts";
import type { PairStatus } from "../../shared/pair.ts";
import { describePairState, isOnlyLooking } from "../../shared/pair-wording.ts";
import { formatTime } from "../ui/format-time.ts";
import { useSteady } from "../ui/use-steady.ts";
import { modes } from "./modes.ts";

const busy = { icon: ArrowsClockwiseIcon, ink: "text-text" };
const still = { icon: PauseCircleIcon, ink: "text-muted" };
const trouble = { icon: WarningCircleIcon, ink: "text-danger" };

const looks: Record<PairStatus["state"], { icon: Icon; ink: string }> = {
  waiting: still,
  paused: still,
  scanning: busy,
  syncing: busy,
  settling: busy,
  "up-to-date": { icon: CheckCircleIcon, ink: "text-success" },
  held: { icon: WarningCircleIcon, ink: "text-accent-text" },
  attention: trouble,
  stopped: trouble,
};

export function PairState({ pair }: { pair: PairStatus }): ReactElement {
  const shown = useSteady(pair, isOnlyLooking(pair));
  const { icon: Glyph, ink } =
    looks[shown.state === "up-to-date" && shown.conflicts > 0 ? "held" : shown.state];
  const facts = [
    `${modes[pair.mode].label}${pair.deleteRemote ? ", then delete on put.io" : ""}`,
    countOf(pair.files, "file"),
    pair.lastSyncAt ? `Last synced ${formatTime(pair.lastSyncAt)}` : "Not yet synced",
  ];
  return (
    <div className="flex flex-wrap gap-x-3 gap-y-0.5 text-xs tabular-nums">
      <p className={`flex items-center gap-1.5 font-medium ${ink}`}>
        <Glyph aria-hidden size={14} weight="fill" />
        {describePairState(shown)}
      </p>
      <p className="text-muted">{facts.join(" · ")}</p>
    </div>
  );
}
