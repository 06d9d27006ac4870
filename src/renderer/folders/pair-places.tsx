import { CloudIcon, DesktopIcon } from "@phosphor-icons/react";
import type { ReactElement } from "react";
import type { PairChoice } from "../../shared/pair.ts";
import { folderLabel } from "../../shared/recent-folders.ts";
import { shortPath } from "../ui/short-path.ts";

export function PairPlaces({ local, remote }: Pick<PairChoice, "local" | "remote">): ReactElement {
  const places = [
    { side: "On this computer", icon: DesktopIcon, path: shortPath(local) },
    { side: "On put.io", icon: CloudIcon, path: folderLabel(remote) },
  ];
  return (
    <div className="flex flex-col gap-0.5 text-xs text-muted">
      {places.map(({ side, icon: Glyph, path }) => (
        <p key={side} title={path} className="flex items-center gap-1.5">
          <Glyph role="img" aria-label={side} size={14} className="shrink-0" />
          {/* Cut at the start, since the end of a path is what tells it from others. */}
          <span dir="rtl" className="overflow-hidden text-ellipsis whitespace-pre select-text">
            <bdi dir="ltr">{path}</bdi>
          </span>
        </p>
      ))}
    </div>
  );
}
