import { CheckCircleIcon } from "@phosphor-icons/react";
import { type ReactElement, useState } from "react";
import { useSettings } from "../settings/use-settings.ts";
import { Banner } from "../ui/banner.tsx";
import { Switch } from "../ui/switch.tsx";

/** For a first pair, unless Putaway starts at login already. It stays once taken, and so keeps the focus. */
export function LoginOffer(): ReactElement | null {
  const [{ startAtLogin, folders }, change] = useSettings();
  const [isOffered] = useState(!startAtLogin && folders.length === 0);
  if (!isOffered) return null;
  return (
    <Banner
      tone="info"
      icon={startAtLogin ? CheckCircleIcon : undefined}
      message={
        startAtLogin ? "Syncing will go on after a restart." : "Syncing will stop at the next restart."
      }
      recoverySuggestion={
        startAtLogin ? "Putaway starts at login." : "Start Putaway at login to keep it going."
      }
    >
      <div className="pr-1.5">
        <Switch
          label="Start at login"
          isSelected={startAtLogin}
          onChange={(isOn) => change({ startAtLogin: isOn })}
        />
      </div>
    </Banner>
  );
}
