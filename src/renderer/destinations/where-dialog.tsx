import { ClockCounterClockwiseIcon, FolderIcon, FolderOpenIcon } from "@phosphor-icons/react";
import { useMutation } from "@tanstack/react-query";
import { type ReactElement, useState } from "react";
import { ListBox, ListBoxItem } from "react-aria-components";
import { countOf } from "../../shared/format.ts";
import { folderLabel } from "../../shared/recent-folders.ts";
import { itemsIn } from "../../shared/window-channels.ts";
import { ask } from "../engine/bridge.ts";
import { problemOf } from "../engine/problem-of.ts";
import { FolderPicker } from "../remote-folders/folder-picker.tsx";
import { Banner } from "../ui/banner.tsx";
import { Button } from "../ui/button.tsx";
import { Dialog, DialogButtons } from "../ui/dialog.tsx";
import { useNotify } from "../ui/notice.tsx";
import { readDestinationsAgain, useDestinations, useFreshDestinations } from "./use-destinations.ts";
import { describeSending, namesOf } from "./wording.ts";

function Question(): ReactElement {
  const { recent, defaultFolder, waiting } = useDestinations();
  const [isBrowsing, setBrowsing] = useState(false);
  const notify = useNotify();
  const items = itemsIn(waiting);
  const { mutate, isPending, error } = useMutation({
    // Only what is on screen: more may have come since.
    mutationFn: async (to: string | null) => {
      await ask("app.answerWhere", { ids: waiting.map(({ id }) => id), to });
      const notSent = `${countOf(items.length, "item")} ${items.length === 1 ? "was" : "were"} not sent.`;
      notify({ tone: "info", message: to === null ? notSent : describeSending(items.length, to) });
      await readDestinationsAgain();
    },
  });
  const answer = (to: string | null) => isPending || mutate(to);
  const title = `Send ${countOf(items.length, "item")} to`;
  const choices = [
    ...recent.map((path) => ({ path, icon: ClockCounterClockwiseIcon, note: "Recent" })),
    { path: defaultFolder, icon: FolderIcon, note: "Default" },
  ];

  return (
    <Dialog title={title} onClose={() => answer(null)}>
      <p className="-mt-2 line-clamp-2 shrink-0 whitespace-pre-wrap text-muted wrap-anywhere">
        {namesOf(items)}
      </p>
      <ListBox
        autoFocus="first"
        aria-label="Folders on put.io"
        className="rounded-lg border p-1 outline-none"
      >
        {choices.map(({ path, icon: Glyph, note }) => (
          <ListBoxItem
            key={path}
            id={`/${path}`}
            textValue={folderLabel(path)}
            onAction={() => answer(path)}
            className="flex min-h-9 items-center gap-2.5 rounded-md px-2 py-1.5 -outline-offset-2 hover:bg-hover"
          >
            <Glyph aria-hidden size={18} className="shrink-0 text-muted" />
            <span className="min-w-0 grow whitespace-pre-wrap wrap-anywhere">{folderLabel(path)}</span>{" "}
            <span className="text-xs text-muted">{note}</span>
          </ListBoxItem>
        ))}
      </ListBox>
      {error && <Banner tone="danger" {...problemOf(error)} />}
      <DialogButtons>
        <Button icon={FolderOpenIcon} onPress={() => setBrowsing(true)}>
          Another folder…
        </Button>
        <span className="grow" />
        <Button slot="close">Don’t send</Button>
      </DialogButtons>
      {isBrowsing && (
        <FolderPicker
          title={title}
          startAt=""
          confirmLabel="Send here"
          onChoose={answer}
          onClose={() => setBrowsing(false)}
        />
      )}
    </Dialog>
  );
}

/** Asks where to send whatever waits for a folder. The app keeps that, so a reload or a restart asks again. */
export function WhereDialog(): ReactElement | null {
  useFreshDestinations();
  return useDestinations().waiting.length > 0 ? <Question /> : null;
}
