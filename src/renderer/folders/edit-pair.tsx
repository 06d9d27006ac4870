import { useMutation, useQuery } from "@tanstack/react-query";
import { type ReactElement, useState } from "react";
import type { Pair, PairChoice } from "../../shared/pair.ts";
import { changeBetween, fetchesFiles, type PairChange, withChange } from "../../shared/pair-change.ts";
import { pairName } from "../../shared/pair-notice.ts";
import { describeTrashed, newlyExcluded } from "../../shared/pair-subfolders.ts";
import { ask } from "../engine/bridge.ts";
import { useCommand } from "../engine/use-command.ts";
import { SwitchSetting } from "../settings/layout.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { useNotify } from "../ui/notice.tsx";
import { FirstPass, maxSteps } from "./first-pass.tsx";
import { type Draft, PairForm } from "./pair-form.tsx";
import { SubfolderPicker } from "./subfolder-picker.tsx";

interface SaveProps {
  pair: Pair;
  change: PairChange;
  onBack(): void;
  onSaved(): void;
}

function Save({ pair, change, onBack, onSaved }: SaveProps): ReactElement {
  const { id } = pair;
  const [command, notify] = [useCommand(), useNotify()];
  const [trashesCopies, setTrashesCopies] = useState(false);
  const choice = withChange(pair, change);
  const paths = newlyExcluded(pair.exclude, change.exclude);
  const preview = useQuery({
    queryKey: ["changed-pass", id, change],
    queryFn: () => ask("folders.previewChange", { id, ...change, maxSteps }),
    gcTime: 0,
  });
  const start = useMutation({
    mutationFn: async () => {
      await ask("folders.set", { id, ...change });
      const copies = trashesCopies && (await command("folders.trashExcluded", { id, paths }));
      if (copies) notify({ tone: copies.kept > 0 ? "warning" : "info", message: describeTrashed(copies) });
    },
    onSuccess: onSaved,
  });
  const labels = { start: "Save", pending: trashesCopies ? "Verifying…" : "Saving…" };
  return (
    <FirstPass {...{ choice, preview, start, labels, onBack }}>
      {paths.length > 0 && fetchesFiles(choice.mode) && (
        <SwitchSetting
          label="Trash the copies on this computer"
          hint="For the folders that you have just left out. A file goes only if it is verified on put.io."
          isSelected={trashesCopies}
          onChange={(isOn) => start.isPending || setTrashesCopies(isOn)}
        />
      )}
    </FirstPass>
  );
}

interface Props {
  pair: Pair;
  /** The whole form, or just the ticks. */
  part: "edit" | "subfolders";
  onClose(): void;
}

/** Two steps, as for a new pair. Nothing changes until Save. */
export function EditPair({ part, onClose, ...props }: Props): ReactElement {
  // As it was when this opened, so that only what the person changes is sent.
  const [pair] = useState(props.pair);
  const { id, local, remote } = pair;
  const [draft, setDraft] = useState<Draft>({
    ...withChange(pair, {}),
    deleteRemote: pair.deleteRemote === true,
  });
  // Choosing the same folder again is how one that has lost its marker is paired anew.
  const [isLocalChosen, setLocalChosen] = useState(false);
  const [change, setChange] = useState<PairChange | null>(null);

  function amend(amendment: Partial<Draft>): void {
    setDraft((latest) => ({ ...latest, ...amendment }));
    if (amendment.local) setLocalChosen(true);
  }
  const submit = (choice: PairChoice) =>
    setChange({ ...changeBetween(pair, choice), ...(isLocalChosen && { local: choice.local }) });

  const title = `${part === "edit" ? "Edit" : "Subfolders of"} ${pairName(pair)}`;
  return (
    <Dialog isWide title={change ? "What the next sync will do" : title} onClose={onClose}>
      {change ? (
        <Save pair={pair} change={change} onBack={() => setChange(null)} onSaved={onClose} />
      ) : part === "edit" ? (
        <PairForm id={id} draft={draft} onChange={amend} onSubmit={submit} />
      ) : (
        <SubfolderPicker
          places={{ id, local, remote }}
          exclude={draft.exclude ?? []}
          confirmLabel="Preview"
          onChoose={(exclude) => {
            amend({ exclude });
            submit({ ...pair, exclude });
          }}
        />
      )}
    </Dialog>
  );
}
