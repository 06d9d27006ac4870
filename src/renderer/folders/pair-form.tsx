import { useMutation } from "@tanstack/react-query";
import { Schema } from "effect";
import { type ReactElement, useState } from "react";
import { Radio, RadioGroup } from "react-aria-components";
import type { PairId } from "../../shared/ids.ts";
import { describeMode, type PairChoice, SyncMode } from "../../shared/pair.ts";
import { pairName } from "../../shared/pair-notice.ts";
import { describeExclusions } from "../../shared/pair-wording.ts";
import { folderLabel } from "../../shared/recent-folders.ts";
import { useLacksTrash } from "../account/use-account.ts";
import { ask } from "../engine/bridge.ts";
import { problemOf } from "../engine/problem-of.ts";
import { useCommand } from "../engine/use-command.ts";
import { FolderPicker } from "../remote-folders/folder-picker.tsx";
import { Setting, SwitchSetting } from "../settings/layout.tsx";
import { PathSetting } from "../settings/path-setting.tsx";
import { Banner } from "../ui/banner.tsx";
import { Button } from "../ui/button.tsx";
import { Dialog, DialogButtons } from "../ui/dialog.tsx";
import { shortPath } from "../ui/short-path.ts";
import { modes } from "./modes.ts";
import { SubfolderPicker } from "./subfolder-picker.tsx";

export interface Draft {
  readonly local: string | null;
  /** Until one is chosen, a put.io folder named like the local one. */
  readonly remote: string | null;
  readonly mode: SyncMode;
  readonly deleteRemote: boolean;
  readonly staging?: string | undefined;
  readonly onComplete?: string | undefined;
  readonly exclude?: ReadonlyArray<string> | undefined;
}

function ModeChoice({ value, onChange }: { value: SyncMode; onChange(mode: SyncMode): void }): ReactElement {
  const lacksTrash = useLacksTrash();
  return (
    <RadioGroup
      aria-label="How to sync"
      value={value}
      onChange={(mode) => Schema.is(SyncMode)(mode) && onChange(mode)}
      className="py-2"
    >
      {SyncMode.literals.map((mode) => (
        <Radio
          key={mode}
          value={mode}
          className="group relative flex items-center gap-3 rounded-md px-2.5 py-1 -outline-offset-2 data-selected:bg-panel"
        >
          <span className="size-4 shrink-0 rounded-full border border-muted group-data-hovered:border-text group-data-selected:border-5 group-data-selected:border-accent-text" />
          <span>
            <span className="block font-medium">{modes[mode].label}</span>
            <span className="block text-xs text-muted">{describeMode(mode, lacksTrash)}</span>
          </span>
        </Radio>
      ))}
    </RadioGroup>
  );
}

interface Props {
  /** Of the pair that is being edited. */
  id?: PairId;
  draft: Draft;
  onChange(change: Partial<Draft>): void;
  onSubmit(choice: PairChoice): void;
}

export function PairForm({ id, draft, onChange, onSubmit }: Props): ReactElement {
  const { local, mode, staging, onComplete, exclude = [] } = draft;
  const command = useCommand();
  const remote = draft.remote ?? (local === null ? null : pairName({ local }));
  const [picking, setPicking] = useState<"remote" | "subfolders" | null>(null);
  const pickLocal = useMutation({
    mutationFn: () => ask("app.pickFolder", {}),
    onSuccess: ({ path }) => path !== null && onChange({ local: path }),
  });
  const choice = local !== null &&
    remote !== null && {
      local,
      remote,
      mode,
      ...(exclude.length > 0 && { exclude }),
      ...(mode === "download" && { deleteRemote: draft.deleteRemote || undefined, staging, onComplete }),
    };

  return (
    <>
      <div className="divide-y divide-divider">
        <Setting label="On this computer" hint={local === null ? "No folder chosen" : shortPath(local)}>
          <Button
            autoFocus
            aria-label="Choose a folder on this computer"
            onPress={() => pickLocal.isPending || pickLocal.mutate()}
          >
            Choose…
          </Button>
        </Setting>
        <Setting label="On put.io" hint={remote === null ? "No folder chosen" : folderLabel(remote)}>
          <Button aria-label="Choose a folder on put.io" onPress={() => setPicking("remote")}>
            Choose…
          </Button>
        </Setting>
        <Setting label="Subfolders" hint={describeExclusions({ exclude }) ?? "All of them sync"}>
          <Button
            aria-label="Choose subfolders"
            isDisabled={!choice}
            onPress={() => setPicking("subfolders")}
          >
            Choose…
          </Button>
        </Setting>
        <ModeChoice value={mode} onChange={(chosen) => onChange({ mode: chosen })} />
        {mode === "download" && (
          <>
            <SwitchSetting
              label="Delete after download"
              hint="A file is deleted on put.io once its copy here is verified."
              isSelected={draft.deleteRemote}
              onChange={(deleteRemote) => onChange({ deleteRemote })}
            />
            <PathSetting
              label="Staging folder"
              hint="New items are put together there, and appear only when whole."
              chosen={staging ? shortPath(staging) : null}
              onChoose={async () =>
                onChange({
                  staging: (await command("app.pickFolder", { purpose: "staging" }))?.path ?? staging,
                })
              }
              onClear={() => onChange({ staging: undefined })}
            />
            <PathSetting
              label="Program to run"
              hint="It is given the path of each item that has arrived."
              chosen={onComplete ? shortPath(onComplete) : null}
              onChoose={async () =>
                onChange({ onComplete: (await command("app.pickProgram", {}))?.path ?? onComplete })
              }
              onClear={() => onChange({ onComplete: undefined })}
            />
          </>
        )}
      </div>
      {pickLocal.error && <Banner tone="danger" {...problemOf(pickLocal.error)} />}
      <DialogButtons>
        <Button slot="close">Cancel</Button>
        <Button variant="primary" isDisabled={!choice} onPress={() => choice && onSubmit(choice)}>
          Preview
        </Button>
      </DialogButtons>
      {picking === "subfolders" && choice && (
        <Dialog isWide title="Subfolders to sync" onClose={() => setPicking(null)}>
          <SubfolderPicker
            places={{ id, local: choice.local, remote: choice.remote }}
            exclude={exclude}
            confirmLabel="Done"
            onChoose={(chosen) => {
              onChange({ exclude: chosen });
              setPicking(null);
            }}
          />
        </Dialog>
      )}
      {picking === "remote" && (
        <FolderPicker
          title="Folder on put.io"
          startAt={draft.remote ?? ""}
          onChoose={(chosen) => onChange({ remote: chosen })}
          onClose={() => setPicking(null)}
        />
      )}
    </>
  );
}
