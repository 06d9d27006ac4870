import { type ReactElement, useEffect, useRef, useState } from "react";
import { pairName } from "../../shared/pair-notice.ts";
import { useApp } from "../engine/queries.ts";
import { useCommand } from "../engine/use-command.ts";
import { AddPair } from "../folders/add-pair.tsx";
import { Setting } from "../settings/layout.tsx";
import { RightClickSetting } from "../settings/right-click-setting.tsx";
import { StoredSwitches } from "../settings/stored-switches.tsx";
import { useIntegration } from "../settings/use-integration.ts";
import { Button } from "../ui/button.tsx";

const atLogin = [
  { key: "startAtLogin", label: "Start at login", hint: "Folders sync only while Putaway runs." },
] as const;

/** Each choice applies at once, as in Settings. */
export function WelcomeScreen(): ReactElement {
  const { folders, startAtLogin } = useApp(({ update }) => update.settings);
  const [integration] = useIntegration();
  const [isAdding, setAdding] = useState(false);
  const command = useCommand();
  const heading = useRef<HTMLHeadingElement>(null);
  // The form that had the keyboard has just gone.
  useEffect(() => heading.current?.focus(), []);
  const hasChosen = folders.length > 0 || startAtLogin || Boolean(integration?.installed.length);

  async function finish() {
    await command("app.endWelcome", {});
    location.hash = "transfers";
  }

  return (
    <div className="mx-auto flex w-full max-w-md flex-col gap-3 px-4 py-4 sm:my-auto">
      <div>
        <h1 ref={heading} tabIndex={-1} className="text-title font-semibold tracking-tight outline-none">
          Set up Putaway
        </h1>
        <p className="mt-1 text-muted">All of this is optional, and can be changed later.</p>
      </div>
      <div className="divide-y divide-divider border-y border-divider">
        <Setting
          label="Sync a folder"
          hint={
            folders.length > 0
              ? `Added: ${folders.map(pairName).join(", ")}.`
              : "A backup, or a two-way sync."
          }
        >
          <Button onPress={() => setAdding(true)}>Add folder…</Button>
        </Setting>
        <RightClickSetting />
        <StoredSwitches switches={atLogin} />
      </div>
      <div className="flex justify-end">
        <Button variant={hasChosen ? "primary" : "secondary"} onPress={finish}>
          {hasChosen ? "Done" : "Skip"}
        </Button>
      </div>
      {isAdding && <AddPair onClose={() => setAdding(false)} />}
    </div>
  );
}
