import { ClipboardTextIcon, LinkIcon } from "@phosphor-icons/react";
import type { ReactElement } from "react";
import { useState } from "react";
import { isLink } from "../../shared/link.ts";
import { pairName } from "../../shared/pair-notice.ts";
import { useCommand } from "../engine/use-command.ts";
import { useSettings } from "../settings/use-settings.ts";
import { Button, IconButton } from "../ui/button.tsx";
import { Switch } from "../ui/switch.tsx";
import { TextField } from "../ui/text-field.tsx";

const notALink = "That is not a magnet link or a web address.";

export function LinkField(): ReactElement {
  const [{ downloadLinksTo }, change] = useSettings();
  const command = useCommand();
  const [draft, setDraft] = useState<{ text: string; error?: string }>({ text: "" });

  async function add() {
    // A field of one line has spaces where the pasted text had line breaks.
    const lines = draft.text.trim().split(/\s+(?=magnet:\?|https?:\/\/)/i);
    if (!lines.every(isLink)) return setDraft({ ...draft, error: notALink });
    setDraft({ text: "" });
    if (!(await command("queue.send", { paths: [], links: lines }))) setDraft(draft);
  }

  async function downloadHere(isOn: boolean) {
    const picked = isOn ? await command("app.pickFolder", { purpose: "download" }) : null;
    change({ downloadLinksTo: picked?.path ?? null });
  }

  return (
    <div className="flex flex-wrap items-start gap-x-4 gap-y-2">
      <form
        className="flex grow basis-64 gap-2"
        onSubmit={(event) => {
          event.preventDefault();
          add();
        }}
      >
        <TextField
          label="Link"
          placeholder="Magnet link or web address"
          value={draft.text}
          error={draft.error}
          onChange={(text) => setDraft({ text })}
        />
        <Button type="submit" icon={LinkIcon}>
          <span className="max-sm:sr-only">Fetch</span>
        </Button>
        <IconButton
          variant="secondary"
          icon={ClipboardTextIcon}
          label="Add copied link"
          onPress={() => command("app.addLinkFromClipboard", {})}
        />
      </form>
      <div className="flex h-9 max-w-64 items-center gap-2 text-xs text-muted max-sm:hidden">
        <Switch label="Then download here" isSelected={downloadLinksTo !== null} onChange={downloadHere} />
        <span className="truncate" title={downloadLinksTo ?? undefined}>
          {downloadLinksTo === null
            ? "Then download here"
            : `Then download to ${pairName({ local: downloadLinksTo })}`}
        </span>
      </div>
    </div>
  );
}
