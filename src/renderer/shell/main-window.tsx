import { WarningCircleIcon } from "@phosphor-icons/react";
import type { ComponentType, ReactElement } from "react";
import { pairNeedsALook } from "../../shared/pair-wording.ts";
import { needsSignIn } from "../../shared/status.ts";
import { Screen } from "../../shared/window-channels.ts";
import { AccountBadge } from "../account/account-badge.tsx";
import { useTokenNotice } from "../account/token-place.ts";
import { WhereDialog } from "../destinations/where-dialog.tsx";
import { DropOverlay } from "../drops/drop-overlay.tsx";
import { usePastedLinks } from "../drops/use-pasted-links.ts";
import { useStatus } from "../engine/queries.ts";
import { FilesScreen } from "../files/files-screen.tsx";
import { FoldersScreen } from "../folders/folders-screen.tsx";
import { SettingsScreen } from "../settings/settings-screen.tsx";
import { SignInScreen } from "../sign-in/sign-in-screen.tsx";
import { TransfersScreen } from "../transfers/transfers-screen.tsx";
import { Boundary } from "../ui/boundary.tsx";
import { Logo } from "../ui/logo.tsx";
import { Notice } from "../ui/notice.tsx";
import { useWelcome } from "../welcome/use-welcome.ts";
import { WelcomeScreen } from "../welcome/welcome-screen.tsx";
import { StatusBanners } from "./status-banners.tsx";
import { useReportShown } from "./use-report-shown.ts";
import { useScreen } from "./use-screen.ts";

const screens: Record<Screen, { title: string; content: ComponentType; needsAccount: boolean }> = {
  transfers: { title: "Transfers", content: TransfersScreen, needsAccount: true },
  files: { title: "Files", content: FilesScreen, needsAccount: true },
  folders: { title: "Folders", content: FoldersScreen, needsAccount: true },
  settings: { title: "Settings", content: SettingsScreen, needsAccount: false },
};

export function MainWindow(): ReactElement {
  const screen = useScreen();
  const mustSignIn = useStatus(needsSignIn);
  const hasFlaggedPair = useStatus(({ folders }) => folders.some(pairNeedsALook));
  useTokenNotice(mustSignIn);
  usePastedLinks();
  useReportShown();
  const { content, needsAccount } = screens[screen];
  const signedInContent = useWelcome(!mustSignIn) ? WelcomeScreen : content;
  const Content = needsAccount && mustSignIn ? SignInScreen : signedInContent;

  return (
    <div className="flex h-screen flex-col">
      <header className="flex h-12 shrink-0 items-center gap-4 border-b border-divider px-4 sm:px-6">
        <div className="max-sm:hidden">
          <Logo size={24} />
        </div>
        <nav className="flex h-full grow max-sm:-ml-2 max-sm:text-xs sm:gap-1">
          {Screen.literals.map((name) => (
            <a
              key={name}
              href={`#${name}`}
              draggable={false}
              aria-current={name === screen ? "page" : undefined}
              className="-mb-px flex cursor-default items-center border-y-2 border-transparent px-2 font-medium text-muted -outline-offset-4 hover:text-text aria-[current]:border-b-accent aria-[current]:text-text"
            >
              {screens[name].title}
              {name === "folders" && hasFlaggedPair && (
                <WarningCircleIcon
                  role="img"
                  aria-label="needs attention"
                  size={14}
                  weight="fill"
                  className="ml-1 text-danger"
                />
              )}
            </a>
          ))}
        </nav>
        <AccountBadge />
      </header>
      <main className="flex min-h-0 grow flex-col overflow-y-auto">
        <StatusBanners />
        <Boundary key={screen}>
          <Content />
        </Boundary>
      </main>
      <WhereDialog />
      <Notice />
      <DropOverlay />
    </div>
  );
}
