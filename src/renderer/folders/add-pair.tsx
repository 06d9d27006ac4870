import { type ReactElement, useState } from "react";
import type { PairChoice } from "../../shared/pair.ts";
import { Dialog } from "../ui/dialog.tsx";
import { FirstPass } from "./first-pass.tsx";
import { type Draft, PairForm } from "./pair-form.tsx";

/** Two steps: choose, then see what would happen. Nothing changes until Start. */
export function AddPair({ remote, onClose }: { remote?: string; onClose(): void }): ReactElement {
  const [draft, setDraft] = useState<Draft>({
    local: null,
    remote: remote ?? null,
    mode: remote === undefined ? "backup" : "download",
    deleteRemote: false,
  });
  const [choice, setChoice] = useState<PairChoice | null>(null);
  return (
    <Dialog isWide title={choice ? "What the first sync will do" : "Add a folder"} onClose={onClose}>
      {choice ? (
        <FirstPass choice={choice} onBack={() => setChoice(null)} onStarted={onClose} />
      ) : (
        <PairForm
          draft={draft}
          onChange={(change) => setDraft((latest) => ({ ...latest, ...change }))}
          onSubmit={setChoice}
        />
      )}
    </Dialog>
  );
}
