import type { ReactElement } from "react";
import { AccountSection } from "./account-section.tsx";
import { AdvancedSection } from "./advanced-section.tsx";
import { AppSection } from "./app-section.tsx";
import { HistorySection } from "./history-section.tsx";
import { LinksSection } from "./links-section.tsx";
import { SendingSection } from "./sending-section.tsx";
import { SpeedSection } from "./speed-section.tsx";
import { UpdatesSection } from "./updates-section.tsx";
import { UploadsSection } from "./uploads-section.tsx";

export function SettingsScreen(): ReactElement {
  return (
    <div className="relative mx-auto flex w-full max-w-2xl flex-col gap-7 px-4 py-6 sm:px-6">
      <h1 className="sr-only">Settings</h1>
      <AccountSection />
      <UploadsSection />
      <LinksSection />
      <SendingSection />
      <SpeedSection />
      <HistorySection />
      <AppSection />
      <UpdatesSection />
      <AdvancedSection />
    </div>
  );
}
