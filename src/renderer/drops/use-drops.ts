import { useEffect, useState } from "react";
import { readDestinationsAgain } from "../destinations/use-destinations.ts";
import { describeSending } from "../destinations/wording.ts";
import { useCommand } from "../engine/use-command.ts";
import { useNotify } from "../ui/notice.tsx";
import { readDrop } from "./dropped.ts";

/** Text dropped on a field is meant for the field. */
const isTyping = ({ target, dataTransfer }: DragEvent): boolean =>
  target instanceof HTMLInputElement && !dataTransfer?.types.includes("Files");

/** What the element under the pointer stands for. Nothing, if it has none of these. */
interface DropPlace {
  /** A folder on put.io. */
  readonly folder?: string | undefined;
  /** It is one of the overlay's own choices. One with no folder asks for it. */
  readonly isChoice?: boolean;
}

function placeUnder({ target }: DragEvent): DropPlace {
  const place =
    target instanceof Element && target.closest<HTMLElement>("[data-drop-folder], [data-drop-choice]");
  return place ? { folder: place.dataset.dropFolder, isChoice: "dropChoice" in place.dataset } : {};
}

/**
 * Queues whatever is dropped on the window. Says whether something is held over it, and over what. With
 * `asksWhere`, files that are dropped on no folder wait for one.
 */
export function useDrops(asksWhere = false): DropPlace & { isOver: boolean } {
  const [isOver, setOver] = useState(false);
  const [folder, setFolder] = useState<string>();
  const [isChoice, setChoice] = useState<boolean>();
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
      const place = placeUnder(event);
      setFolder(place.folder);
      setChoice(place.isChoice);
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
      const { folder: to, isChoice: isOnChoice } = placeUnder(event);
      if (to === undefined) {
        const mustAsk = isOnChoice || (asksWhere && paths.length > 0);
        if (!(await command(mustAsk ? "app.askWhere" : "queue.send", { paths, links }))) return;
      } else {
        if (!(await command("app.sendTo", { paths, links, to }))) return;
        if (!problem) notify({ tone: "info", message: describeSending(paths.length + links.length, to) });
        void readDestinationsAgain();
      }
      const isOnFilesScreen = to !== undefined && !isOnChoice;
      if (!isOnFilesScreen && location.hash !== "#drop-target") location.hash = "transfers";
    });
    return () => listening.abort();
  }, [command, notify, asksWhere]);

  return { isOver, folder, isChoice };
}
