import { FolderOpenIcon } from "@phosphor-icons/react";
import type { ReactElement } from "react";
import { formatBytes } from "../../shared/format.ts";
import {
  type Conflict,
  type ConflictVersion,
  canChooseOne,
  type Keep,
  originOf,
} from "../../shared/pair-conflict.ts";
import { splitRemote } from "../../shared/remote-path.ts";
import { useCommand } from "../engine/use-command.ts";
import { Button, IconButton } from "../ui/button.tsx";
import { formatTime } from "../ui/format-time.ts";

interface VersionProps {
  root: string;
  whose: "Mine" | "Theirs";
  version: ConflictVersion | null;
}

function Version({ root, whose, version }: VersionProps): ReactElement {
  const command = useCommand();
  const facts = version && [
    version.isFolder ? "Folder" : formatBytes(version.size),
    version.modifiedAt && formatTime(version.modifiedAt),
  ];
  return (
    <div className="flex items-start rounded-lg bg-panel py-2 pr-1 pl-3">
      <div className="min-w-0 grow text-xs text-muted wrap-anywhere select-text">
        <p className="text-sm">
          <span className="font-medium text-text">{whose}</span> {version && originOf(version)}
        </p>
        <p className="text-text tabular-nums">
          {facts?.filter(Boolean).join(" · ") ?? "Not on this computer"}
        </p>
        {version && (
          <p className="whitespace-pre-wrap">
            {splitRemote(version.path).name}
            {!version.isHere && ", on put.io"}
          </p>
        )}
      </div>
      {version?.isHere && (
        <IconButton
          icon={FolderOpenIcon}
          label={`Show ${whose.toLowerCase()} in folder`}
          onPress={() => command("app.showInFolder", { path: `${root}/${version.path}` })}
        />
      )}
    </div>
  );
}

interface Props {
  /** The pair's folder. */
  root: string;
  conflict: Conflict;
  /** The choice that is being carried out. */
  pending: Keep | null;
  onKeep(keep: Keep): void;
}

export function ConflictCard({ root, conflict, pending, onKeep }: Props): ReactElement {
  const { path, mine, theirs, isSettling } = conflict;
  const choices: Keep[] = canChooseOne(conflict) ? ["mine", "theirs", "both"] : ["both"];
  return (
    <li aria-label={path} className="flex flex-col gap-2 py-3">
      <h3 className="font-medium whitespace-pre-wrap wrap-anywhere select-text">{path}</h3>
      <div className="grid gap-2 sm:grid-cols-2">
        <Version root={root} whose="Mine" version={mine} />
        <Version root={root} whose="Theirs" version={theirs} />
      </div>
      {isSettling ? (
        <p className="text-muted">The version that you chose is put in place as this folder syncs.</p>
      ) : (
        <div className="flex flex-wrap gap-2 max-sm:text-xs max-sm:*:grow max-sm:*:px-2">
          {choices.map((keep) => (
            <Button key={keep} onPress={() => onKeep(keep)}>
              {pending === keep ? "Keeping…" : `Keep ${keep}`}
            </Button>
          ))}
        </div>
      )}
    </li>
  );
}
