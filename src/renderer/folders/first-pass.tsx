import type { ReactElement, ReactNode } from "react";
import { countOf, formatBytes } from "../../shared/format.ts";
import type { PairChoice, PlannedStep, Preview } from "../../shared/pair.ts";
import { describeMode, describeOptions } from "../../shared/pair.ts";
import { describeExclusions, describeHeld, describeShortfall } from "../../shared/pair-wording.ts";
import { useLacksTrash } from "../account/use-account.ts";
import { problemOf } from "../engine/problem-of.ts";
import { Banner } from "../ui/banner.tsx";
import { Button } from "../ui/button.tsx";
import { DialogButtons } from "../ui/dialog.tsx";
import { shortPath } from "../ui/short-path.ts";
import { modes } from "./modes.ts";
import { PairPlaces } from "./pair-places.tsx";
import { PathList } from "./path-list.tsx";

export const maxSteps = 100;

function describeStep({ action, side, size }: PlannedStep): string {
  const where = side === "local" ? "here" : "on put.io";
  const words: Record<PlannedStep["action"], string> = {
    upload: `Upload · ${formatBytes(size)}`,
    download: `Download · ${formatBytes(size)}`,
    "make-folder": `New folder ${where}`,
    move: `Move ${where}`,
    conflict: "Keep both",
    delete: `Delete ${where}`,
    "start-transfer": "Start transfer",
  };
  return words[action];
}

function Plan({
  up,
  down,
  conflicts,
  deletes,
  matching,
  skipped,
  held,
  stepCount,
  shortfalls,
}: Preview): ReactElement {
  const notes = [
    conflicts > 0 && `${countOf(conflicts, "conflict")}: both versions are kept.`,
    deletes > 0 && `${countOf(deletes, "item")} will be deleted.`,
    matching > 0 && `${countOf(matching, "file")} already the same.`,
    skipped > 0 && `${countOf(skipped, "item")} will be skipped.`,
    stepCount === 0 && "There is nothing to transfer now.",
  ].filter(Boolean);
  return (
    <>
      <div role="status" className="grid grid-cols-2 gap-2">
        {Object.entries({ "Goes up": up, "Comes down": down }).map(([label, { files, bytes }]) => (
          <p key={label} className="rounded-lg bg-panel px-3 py-2 tabular-nums">
            <span className="block text-xs text-muted">{label}</span>{" "}
            <span className="text-base font-semibold">{countOf(files, "file")}</span>{" "}
            {files > 0 && <span className="whitespace-nowrap text-muted">{formatBytes(bytes)}</span>}
          </p>
        ))}
        {notes.length > 0 && <p className="col-span-2">{notes.join(" ")}</p>}
      </div>
      {shortfalls.map((shortfall) => (
        <Banner
          key={shortfall.path}
          tone="warning"
          {...describeShortfall({ ...shortfall, path: shortfall.path && shortPath(shortfall.path) })}
        />
      ))}
      {held && (
        <Banner tone="warning" message={describeHeld(held)} recoverySuggestion="You will be asked first." />
      )}
    </>
  );
}

function Steps({ steps, stepCount }: Preview): ReactElement | null {
  const items = steps.map((step) => ({
    path: step.path,
    detail: step.to === null ? undefined : `Becomes ${step.to}`,
    aside: describeStep(step),
  }));
  return items.length > 0 ? <PathList label="First steps" total={stepCount} items={items} /> : null;
}

interface Props {
  choice: PairChoice;
  preview: { readonly data: Preview | undefined; readonly error: Error | null };
  start: { readonly isPending: boolean; readonly error: Error | null; mutate(): void };
  labels: { readonly start: string; readonly pending: string };
  onBack(): void;
  /** What else there is to know or choose before starting. */
  children?: ReactNode;
}

/** What the first pass of a new or changed pair would do, and the button that starts it. */
export function FirstPass({ choice, preview, start, labels, onBack, children }: Props): ReactElement {
  const error = preview.error ?? start.error;
  const lacksTrash = useLacksTrash();
  const deletesThere = choice.mode === "mirror" || choice.mode === "two-way" || choice.deleteRemote;

  return (
    <>
      <PairPlaces local={choice.local} remote={choice.remote} />
      <p className="text-muted wrap-anywhere">
        <span className="font-medium text-text">{modes[choice.mode].label}.</span>{" "}
        {describeMode(choice.mode, lacksTrash)}
        {[...describeOptions(choice), describeExclusions(choice)].map(
          (sentence) => sentence && ` ${sentence}`,
        )}
      </p>
      {lacksTrash && deletesThere && !preview.data?.held && (
        <Banner
          tone="warning"
          message="Your put.io trash is off."
          recoverySuggestion="You will be asked before the first delete there, since it cannot be undone."
        />
      )}
      {preview.data && <Plan {...preview.data} />}
      {!preview.data && !preview.error && (
        <p role="status" className="rounded-lg bg-panel p-5 text-center text-muted">
          Comparing the two folders. A large one takes a while.
        </p>
      )}
      {children}
      {preview.data && <Steps {...preview.data} />}
      {error && <Banner tone="danger" {...problemOf(error)} />}
      <DialogButtons>
        <Button autoFocus onPress={onBack}>
          Back
        </Button>
        <Button
          variant="primary"
          isDisabled={!preview.data}
          onPress={() => start.isPending || start.mutate()}
        >
          {start.isPending ? labels.pending : labels.start}
        </Button>
      </DialogButtons>
    </>
  );
}
