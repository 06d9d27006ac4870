import { ArrowUpIcon } from "@phosphor-icons/react";
import { Result } from "effect";
import { type ReactElement, useRef, useState } from "react";
import { folderLabel } from "../../shared/recent-folders.ts";
import { parseRemotePath, splitRemote } from "../../shared/remote-path.ts";
import { Button, IconButton } from "../ui/button.tsx";
import { Dialog, DialogButtons } from "../ui/dialog.tsx";
import { FolderList } from "./folder-list.tsx";
import { NewFolderForm } from "./new-folder-form.tsx";

interface Props {
  title: string;
  startAt: string;
  confirmLabel?: string;
  onChoose(path: string): void;
  onClose(): void;
}

/** Browses put.io, makes folders there, and gives the path of one. */
export function FolderPicker({
  title,
  startAt,
  confirmLabel = "Choose this folder",
  onChoose,
  onClose,
}: Props): ReactElement {
  const [path, setPath] = useState(() => Result.getOrElse(parseRemotePath(startAt), () => ""));
  const place = useRef<HTMLParagraphElement>(null);

  function open(next: string) {
    // What was pressed is about to go, and would take the focus with it.
    place.current?.focus();
    setPath(next);
  }

  return (
    <Dialog title={title} onClose={onClose}>
      <div className="flex items-center gap-3">
        <IconButton
          variant="secondary"
          icon={ArrowUpIcon}
          label="Up one folder"
          isDisabled={path === ""}
          onPress={() => open(splitRemote(path).folder)}
        />
        <p ref={place} tabIndex={-1} className="min-w-0 font-medium outline-none wrap-anywhere">
          {folderLabel(path)}
        </p>
      </div>
      <div className="flex h-56 min-h-24 rounded-lg border">
        <FolderList key={path} path={path} onOpen={open} />
      </div>
      <NewFolderForm key={path} parent={path} onCreated={open} />
      <DialogButtons>
        <Button slot="close">Cancel</Button>
        <Button slot="close" variant="primary" onPress={() => onChoose(path)}>
          {confirmLabel}
        </Button>
      </DialogButtons>
    </Dialog>
  );
}
