import type { ReactNode } from "react";
import { useState } from "react";
import type { EngineReply } from "../../shared/channels.ts";
import { countOf, formatCount } from "../../shared/format.ts";
import { folderLabel } from "../../shared/recent-folders.ts";
import type { RemoteItem } from "../../shared/remote-item.ts";
import { useAccount } from "../account/use-account.ts";
import { ask } from "../engine/bridge.ts";
import { useCommand } from "../engine/use-command.ts";
import { AddPair } from "../folders/add-pair.tsx";
import { FolderPicker } from "../remote-folders/folder-picker.tsx";
import { Confirm } from "../ui/confirm.tsx";
import { useNotify } from "../ui/notice.tsx";
import { shortPath } from "../ui/short-path.ts";
import { NameDialog } from "./name-dialog.tsx";

export type FileAction = "download" | "rename" | "move" | "trash" | "makeFolder" | "sync";

interface FileActions {
  /** Null for those that do not apply. */
  readonly actions: Readonly<Record<FileAction, (() => void) | null>>;
  readonly dialog: ReactNode;
  download(items: ReadonlyArray<RemoteItem>): void;
}

const describe = (items: ReadonlyArray<RemoteItem>) =>
  items.length === 1 ? `“${items[0]?.name}”` : countOf(items.length, "item");

/** What can be done to the selected items, or in the open folder. Search results are in no one folder. */
export function useFileActions(
  selected: ReadonlyArray<RemoteItem>,
  folder: RemoteItem | null,
  onChange: () => void,
): FileActions {
  const command = useCommand();
  const notify = useNotify();
  const lacksTrash = useAccount()?.trashEnabled !== true;
  // The dialog keeps what it was opened for, whatever the list does meanwhile.
  const [dialog, setDialog] = useState<ReactNode>(null);
  const onClose = () => setDialog(null);
  const opens = (applies: boolean, content: () => ReactNode) => (applies ? () => setDialog(content()) : null);

  async function download(items: ReadonlyArray<RemoteItem>) {
    const to = (await command("app.pickFolder", { purpose: "download" }))?.path;
    if (to && (await command("queue.download", { items: items.map(({ id, path }) => ({ id, path })), to })))
      notify({ tone: "info", message: `Downloading ${describe(items)} to ${shortPath(to)}.` });
  }

  async function report(done: string, working: Promise<EngineReply<"files.move"> | null>) {
    const reply = await working;
    onChange();
    const [first, ...others] = reply?.refused ?? [];
    const which = `${describe(selected.filter(({ id }) => id === first?.id))}${others.length > 0 ? ` and ${formatCount(others.length)} more` : ""}`;
    if (first) notify({ tone: "danger", ...first.problem, message: `${which}: ${first.problem.message}` });
    else if (reply) notify({ tone: "info", message: done });
  }

  const [only] = selected.length === 1 ? selected : [];
  const ids = () => selected.map(({ id }) => id);
  const areOwn = selected.length > 0 && !selected.some(({ isShared }) => isShared);
  const toSync = selected.length === 0 ? folder : only?.isFolder ? only : null;

  const actions = {
    download: selected.length > 0 ? () => download(selected) : null,
    rename: opens(
      areOwn && only !== undefined,
      () =>
        only && (
          <NameDialog
            title="Rename"
            confirmLabel="Rename"
            name={only.name}
            save={(name) => ask("files.rename", { id: only.id, name }).then(onChange)}
            onClose={onClose}
          />
        ),
    ),
    move: opens(areOwn, () => (
      <FolderPicker
        title={`Move ${describe(selected)} to`}
        startAt={folder?.path ?? ""}
        onClose={onClose}
        onChoose={(to) =>
          report(
            `Moved ${describe(selected)} to ${folderLabel(to)}.`,
            command("files.move", { ids: ids(), to }),
          )
        }
      />
    )),
    trash: opens(areOwn, () => (
      <Confirm
        title={
          lacksTrash ? `Delete ${describe(selected)} for good?` : `Move ${describe(selected)} to the trash?`
        }
        detail={
          lacksTrash
            ? "Your put.io trash is off, so this cannot be undone."
            : "put.io keeps what is in its trash for 14 days."
        }
        confirmLabel={lacksTrash ? "Delete for good" : "Move to trash"}
        onConfirm={() =>
          report(
            `${lacksTrash ? "Deleted" : "Trashed"} ${describe(selected)}.`,
            command("files.trash", { ids: ids(), forGood: lacksTrash }),
          )
        }
        onClose={onClose}
      />
    )),
    makeFolder: opens(
      folder?.isShared === false,
      () =>
        folder && (
          <NameDialog
            title="New folder"
            confirmLabel="Create"
            save={(name) => ask("files.makeFolder", { parentId: folder.id, name }).then(onChange)}
            onClose={onClose}
          />
        ),
    ),
    sync: opens(toSync !== null, () => <AddPair remote={toSync?.path} onClose={onClose} />),
  };
  return { actions, dialog, download };
}
