import { useEffect, useState } from "react";
import { countOf } from "../../shared/format.ts";
import { useCommand } from "../engine/use-command.ts";
import { folderLabel } from "../remote-folders/folder-label.ts";
import { useNotify } from "../ui/notice.tsx";
import { readDrop } from "./dropped.ts";

/** Text dropped on a field is meant for the field. */
const isTyping = ({ target, dataTransfer }: DragEvent): boolean =>
  target instanceof HTMLInputElement && !dataTransfer?.types.includes("Files");

/** The folder on put.io that the element under the pointer stands for, if any does. */
const folderUnder = ({ target }: DragEvent): string | undefined =>
  target instanceof Element
    ? target.closest<HTMLElement>("[data-drop-folder]")?.dataset.dropFolder
    : undefined;

/** Queues whatever is dropped on the window. Says whether something is held over it, and over which folder. */
export function useDrops(): { isOver: boolean; folder: string | undefined } {
  const [isOver, setOver] = useState(false);
  const [folder, setFolder] = useState<string>();
  const command = useCommand();
  const notify = useNotify();

  useEffect(() => {
    const listening = new AbortController();
    const on = (
      type: "dragstart" | "dragover" | "dragleave" | "drop",
      listener: (event: DragEvent) => void,
    ) => window.addEventListener(type, listener, { signal: listening.signal });

    // Selected text that holds a link must not be queued by a slip of the mouse.
    on("dragstart", (event) => event.preventDefault());
    on("dragover", (event) => {
      setOver(!isTyping(event));
      setFolder(folderUnder(event));
      if (isTyping(event)) return;
      event.preventDefault();
      // Never "move": the source would delete its copy.
      if (event.dataTransfer) event.dataTransfer.dropEffect = "copy";
    });
    on("dragleave", ({ relatedTarget }) => relatedTarget === null && setOver(false));
    on("drop", async (event) => {
      setOver(false);
      const data = event.dataTransfer;
      if (!data || isTyping(event)) return;
      event.preventDefault();
      const { paths, links, problem } = readDrop(
        [...data.files].map((file) => ({ name: file.name, path: window.putaway.pathOf(file) })),
        data.getData("text/uri-list") || data.getData("text/plain"),
      );
      notify(problem && { tone: "danger", ...problem });
      if (paths.length + links.length === 0) return;
      const to = folderUnder(event);
      if (!(await command("queue.send", { paths, links, to }))) return;
      if (to !== undefined && !problem)
        notify({
          tone: "info",
          message: `Sending ${countOf(paths.length + links.length, "item")} to ${folderLabel(to)}.`,
        });
      if (to === undefined && location.hash !== "#drop-target") location.hash = "transfers";
    });
    return () => listening.abort();
  }, [command, notify]);

  return { isOver, folder };
}
