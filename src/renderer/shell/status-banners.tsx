import {
  ArrowClockwiseIcon,
  ArrowSquareOutIcon,
  HardDrivesIcon,
  HourglassMediumIcon,
  WifiSlashIcon,
} from "@phosphor-icons/react";
import { type ReactElement, useState } from "react";
import { formatDuration } from "../../shared/format.ts";
import { putioPages } from "../../shared/putio-pages.ts";
import { secondsUntil } from "../../shared/retry.ts";
import { describeShortage, type Shortage } from "../../shared/shortage.ts";
import { noPlan, reconnectionIn } from "../../shared/status.ts";
import { useAccount } from "../account/use-account.ts";
import { useApp, useStatus } from "../engine/queries.ts";
import { useCommand } from "../engine/use-command.ts";
import { Banner } from "../ui/banner.tsx";
import { Button, IconButton } from "../ui/button.tsx";
import { useNow } from "../ui/use-now.ts";
import { useTroubleCount } from "./use-trouble-count.ts";

function NextTry({ at }: { at: string | null }): ReactElement {
  const now = useNow(true);
  const seconds = at === null ? 0 : secondsUntil(at, now);
  return (
    <span className="whitespace-nowrap tabular-nums">
      {seconds > 0 ? `Trying again in ${formatDuration(seconds)}.` : "Trying again now."}
    </span>
  );
}

function ConnectionBanner(): ReactElement | null {
  const gate = useStatus((status) => status.gate);
  const trouble = useStatus(reconnectionIn);
  const command = useCommand();

  if (gate.state === "rate-limited") {
    const { until, captchaUrl } = gate;
    return (
      <Banner
        tone="warning"
        icon={HourglassMediumIcon}
        message="put.io is limiting requests."
        recoverySuggestion={<NextTry at={until} />}
      >
        {captchaUrl && (
          <>
            <Button onPress={() => command("app.openExternal", { url: captchaUrl })}>Solve captcha</Button>
            <IconButton
              icon={ArrowClockwiseIcon}
              label="Retry now"
              onPress={() => command("queue.retry", { ids: [] })}
            />
          </>
        )}
      </Banner>
    );
  }

  if (!trouble) return null;
  return (
    <Banner
      tone="warning"
      icon={WifiSlashIcon}
      message={trouble.problem.message}
      recoverySuggestion={
        <>
          {trouble.problem.recoverySuggestion} <NextTry at={trouble.retry.nextRetryAt} />
        </>
      }
    >
      {/* With no ids, the engine checks the connection and leaves failed files alone. */}
      {gate.state === "offline" && (
        <Button onPress={() => command("queue.retry", { ids: [] })}>Retry now</Button>
      )}
    </Banner>
  );
}

function PlanBanner(): ReactElement | null {
  const command = useCommand();
  if (useAccount()?.hasPlan !== false) return null;
  const checkAgain = async () =>
    (await command("session.account", {}))?.hasPlan && command("queue.retry", {});
  return (
    <Banner tone="danger" {...noPlan}>
      <Button onPress={checkAgain}>Retry</Button>
    </Banner>
  );
}

function ShortageBanner({ shortage }: { shortage: Shortage }): ReactElement {
  const command = useCommand();
  return (
    <Banner tone="danger" icon={HardDrivesIcon} {...describeShortage(shortage)}>
      {Boolean(shortage.trashBytes) && (
        <Button
          variant="quiet"
          icon={ArrowSquareOutIcon}
          onPress={() => command("app.openExternal", { url: putioPages.trash })}
        >
          <span className="max-sm:sr-only">Open trash</span>
        </Button>
      )}
      <IconButton
        icon={ArrowClockwiseIcon}
        label="Try again now"
        onPress={() => command("queue.retryHeld", {})}
      />
    </Banner>
  );
}

/** What holds for the whole app, on every screen. In a narrow window, a stack shows only its headlines. */
export function StatusBanners(): ReactElement {
  const isDemo = useApp((app) => app.isDemo);
  const problems = useStatus((status) => status.problems);
  const notices = useStatus((status) => status.notices);
  const shortages = useStatus((status) => status.shortages);
  const isStack = useTroubleCount() > 1;
  const [isUnfolded, setUnfolded] = useState(false);
  return (
    <div
      data-folded={(isStack && !isUnfolded) || undefined}
      className="flex flex-col gap-1 px-4 pt-3 empty:hidden sm:gap-2 sm:px-6"
    >
      {isDemo && (
        <Banner
          tone="info"
          message="This is a demo."
          recoverySuggestion="Files go to an emulator on this computer, not to put.io."
        />
      )}
      {problems.map((problem) => (
        <Banner key={problem.message} tone="danger" {...problem} />
      ))}
      {notices.map((notice) => (
        <Banner key={notice.recoverySuggestion} tone="warning" {...notice} />
      ))}
      {shortages.map((shortage) => (
        <ShortageBanner key={shortage.side} shortage={shortage} />
      ))}
      <PlanBanner />
      <ConnectionBanner />
      {isStack && (
        <div className="self-end sm:hidden">
          <Button variant="quiet" onPress={() => setUnfolded(!isUnfolded)}>
            {isUnfolded ? "Hide details" : "Show details"}
          </Button>
        </div>
      )}
    </div>
  );
}
