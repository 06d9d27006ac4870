import { Result, Schema } from "effect";
import { type ReactElement, useState } from "react";
import type { OnConflict } from "../../shared/job.ts";
import { folderLabel } from "../../shared/recent-folders.ts";
import { Concurrency, maxConcurrency } from "../../shared/settings.ts";
import { FolderPicker } from "../remote-folders/folder-picker.tsx";
import { Button } from "../ui/button.tsx";
import { Segmented } from "../ui/segmented.tsx";
import { ParsedField } from "../ui/text-field.tsx";
import { Section, Setting } from "./layout.tsx";
import { useSettings } from "./use-settings.ts";

const conflicts: ReadonlyArray<{ value: OnConflict; label: string; hint: string }> = [
  { value: "keep-both", label: "Keep both", hint: "The new file gets a number in its name." },
  {
    value: "replace",
    label: "Replace",
    hint: "The file on put.io is replaced once the new one has arrived.",
  },
  { value: "skip", label: "Skip", hint: "The new file is not sent." },
];

const parseConcurrency = (text: string): Result.Result<number, string> =>
  Schema.is(Concurrency)(Number(text))
    ? Result.succeed(Number(text))
    : Result.fail(`Use a whole number from 1 to ${maxConcurrency}.`);

export function UploadsSection(): ReactElement {
  const [settings, change] = useSettings();
  const [isPicking, setPicking] = useState(false);
  return (
    <Section title="Uploads">
      <Setting label="Default folder" hint={folderLabel(settings.defaultFolder)}>
        <Button onPress={() => setPicking(true)}>Change folder…</Button>
      </Setting>
      <Setting
        label="When a name is taken"
        hint={conflicts.find(({ value }) => value === settings.onConflict)?.hint}
      >
        <Segmented
          label="When a name is taken"
          options={conflicts}
          value={settings.onConflict}
          onChange={(onConflict) => change({ onConflict })}
        />
      </Setting>
      <Setting label="Parallel transfers" hint="More at once is faster for many small files.">
        <div className="w-52">
          <ParsedField
            label="Parallel transfers"
            value={String(settings.concurrency)}
            parse={parseConcurrency}
            onCommit={(concurrency) => change({ concurrency })}
          />
        </div>
      </Setting>
      {isPicking && (
        <FolderPicker
          title="Default folder"
          startAt={settings.defaultFolder}
          onChoose={(defaultFolder) => change({ defaultFolder })}
          onClose={() => setPicking(false)}
        />
      )}
    </Section>
  );
}
