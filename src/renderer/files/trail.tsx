import { CaretRightIcon } from "@phosphor-icons/react";
import type { ReactElement } from "react";
import { Breadcrumb, Breadcrumbs, Link } from "react-aria-components";
import { folderLabel } from "../../shared/recent-folders.ts";
import type { RemoteItem } from "../../shared/remote-item.ts";

/** The way from the root to the open folder. Each step takes drops. */
export function Trail({
  steps,
  isHere,
  onOpen,
}: {
  steps: ReadonlyArray<RemoteItem>;
  /** False while the open folder is not known, so that the last step is still a way back. */
  isHere: boolean;
  onOpen(folder: RemoteItem): void;
}): ReactElement {
  return (
    <Breadcrumbs aria-label="Folder" className="flex min-w-0 grow flex-wrap items-center gap-x-1">
      {steps.map((step, depth) => (
        <Breadcrumb key={step.id} className="flex max-w-full min-w-0 items-center gap-1">
          {depth > 0 && <CaretRightIcon aria-hidden size={12} className="shrink-0 text-muted" />}
          <Link
            data-drop-folder={step.isShared ? undefined : step.path}
            onPress={() => onOpen(step)}
            className="overflow-hidden rounded-sm py-1 text-base text-ellipsis whitespace-pre text-muted data-current:font-semibold data-current:text-text data-hovered:text-text"
          >
            {folderLabel(step.name)}
          </Link>
        </Breadcrumb>
      ))}
      {!isHere && <Breadcrumb />}
    </Breadcrumbs>
  );
}
