import { useMutation, useQuery } from "@tanstack/react-query";
import { type ReactElement, useState } from "react";
import type { PairId } from "../../shared/ids.ts";
import type { PairChoice } from "../../shared/pair.ts";
import { ask } from "../engine/bridge.ts";
import { Dialog } from "../ui/dialog.tsx";
import { FirstPass, maxSteps } from "./first-pass.tsx";
import { LoginOffer } from "./login-offer.tsx";
import { type Draft, PairForm } from "./pair-form.tsx";

function Start({
  choice,
  onBack,
  onAdded,
}: {
  choice: PairChoice;
  onBack(): void;
  onAdded(id: PairId): void;
}): ReactElement {
  const preview = useQuery({
    queryKey: ["first-pass", choice],
    queryFn: () => ask("folders.previewNew", { choice, maxSteps }),
    gcTime: 0,
  });
  const start = useMutation({
    mutationFn: () => ask("folders.add", choice),
    onSuccess: ({ id }) => onAdded(id),
  });
  return (
    <FirstPass
      {...{ choice, preview, start, onBack }}
      labels={{ start: "Start syncing", pending: "Starting…" }}
    >
      <LoginOffer />
    </FirstPass>
  );
}

interface Props {
  remote?: string;
  /** Comes just before `onClose`. */
  onAdded?(id: PairId): void;
  onClose(): void;
}

/** Two steps: choose, then see what would happen. Nothing changes until Start. */
export function AddPair({ remote, onAdded, onClose }: Props): ReactElement {
  const [draft, setDraft] = useState<Draft>({
    local: null,
    remote: remote ?? null,
    mode: remote === undefined ? "backup" : "download",
    deleteRemote: false,
  });
  const [choice, setChoice] = useState<PairChoice | null>(null);
  const finish = (id: PairId) => {
    onAdded?.(id);
    onClose();
  };
  return (
    <Dialog isWide title={choice ? "What the first sync will do" : "Add a folder"} onClose={onClose}>
      {choice ? (
        <Start choice={choice} onBack={() => setChoice(null)} onAdded={finish} />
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
