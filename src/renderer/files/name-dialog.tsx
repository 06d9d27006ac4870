import { useMutation } from "@tanstack/react-query";
import type { ReactElement } from "react";
import { useState } from "react";
import { describeProblem } from "../../shared/problem.ts";
import { problemOf } from "../engine/problem-of.ts";
import { Button } from "../ui/button.tsx";
import { Dialog, DialogButtons } from "../ui/dialog.tsx";
import { TextField } from "../ui/text-field.tsx";

interface Props {
  title: string;
  confirmLabel: string;
  name?: string;
  save(name: string): Promise<unknown>;
  onClose(): void;
}

/** Stays open, with the reason, if the name is refused. */
export function NameDialog({ title, confirmLabel, name: first = "", save, onClose }: Props): ReactElement {
  const [name, setName] = useState(first);
  const saving = useMutation({ mutationFn: save, onSuccess: onClose });
  return (
    <Dialog title={title} onClose={onClose}>
      <form
        className="contents"
        onSubmit={(event) => {
          event.preventDefault();
          if (!saving.isPending) saving.mutate(name);
        }}
      >
        <TextField
          autoFocus
          label="Name"
          value={name}
          isReadOnly={saving.isPending}
          error={saving.error ? describeProblem(problemOf(saving.error)) : undefined}
          onChange={(text) => {
            setName(text);
            saving.reset();
          }}
          onFocus={({ target }) =>
            target instanceof HTMLInputElement &&
            target.setSelectionRange(0, name.replace(/(?<=.)\.\w+$/, "").length)
          }
        />
        <DialogButtons>
          <Button slot="close">Cancel</Button>
          <Button type="submit" variant="primary">
            {saving.isPending ? "Saving…" : confirmLabel}
          </Button>
        </DialogButtons>
      </form>
    </Dialog>
  );
}
