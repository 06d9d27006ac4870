import { Result } from "effect";
import { type ReactElement, useState } from "react";
import { parseSince } from "../../shared/since.ts";
import { Button } from "../ui/button.tsx";
import { DialogButtons } from "../ui/dialog.tsx";
import { formatTime } from "../ui/format-time.ts";
import { Segmented } from "../ui/segmented.tsx";
import { TextField } from "../ui/text-field.tsx";

const presets = [
  { value: "1 hour ago", label: "1 hour" },
  { value: "today", label: "Today" },
  { value: "yesterday", label: "Yesterday" },
  { value: "7 days ago", label: "7 days" },
];

interface Props {
  text: string;
  onChange(text: string): void;
  onSubmit(since: number): void;
}

export function SinceForm({ text, onChange, onSubmit }: Props): ReactElement {
  const [error, setError] = useState<string>();
  const parse = () => parseSince(text, Date.now());
  const submit = () => Result.match(parse(), { onFailure: setError, onSuccess: onSubmit });
  const change = (typed: string) => {
    setError(undefined);
    onChange(typed);
  };
  const hint = Result.match(parse(), {
    onFailure: () => "A span such as 2h or 3 days, or a time such as 2026-03-14 09:30.",
    onSuccess: (since) => `That is ${formatTime(since)}.`,
  });

  return (
    <>
      <p className="text-muted">
        Each file that sync has replaced or deleted since then is put back as it was. You see which ones
        first.
      </p>
      <Segmented label="Usual times" options={presets} value={text} onChange={change} />
      <div>
        <TextField
          autoFocus
          label="Since"
          value={text}
          error={error}
          onChange={change}
          onKeyDown={(event) => {
            if (event.key !== "Enter") return event.continuePropagation();
            // Or the same key would press the button that has the focus next.
            event.preventDefault();
            submit();
          }}
        />
        {error === undefined && <p className="mt-1.5 text-xs text-muted">{hint}</p>}
      </div>
      <DialogButtons>
        <Button slot="close">Cancel</Button>
        <Button variant="primary" onPress={submit}>
          Preview
        </Button>
      </DialogButtons>
    </>
  );
}
