import { useEffect } from "react";
import { linksIn } from "../../shared/link.ts";
import { useCommand } from "../engine/use-command.ts";
import { useNotify } from "../ui/notice.tsx";

/** Queues the links that are pasted anywhere but in a field. */
export function usePastedLinks(): void {
  const command = useCommand();
  const notify = useNotify();
  useEffect(() => {
    async function onPaste({ target, clipboardData }: ClipboardEvent) {
      const isTyping =
        target instanceof Element && target.closest("input:read-write, textarea, [role$=dialog]");
      if (isTyping) return;
      const links = linksIn(clipboardData?.getData("text/plain") ?? "");
      if (links.length === 0)
        return notify({
          tone: "info",
          message: "There is no link to paste.",
          recoverySuggestion: "Copy a magnet link or a web address first.",
        });
      if (await command("queue.send", { paths: [], links })) location.hash = "transfers";
    }
    document.addEventListener("paste", onPaste);
    return () => document.removeEventListener("paste", onPaste);
  }, [command, notify]);
}
