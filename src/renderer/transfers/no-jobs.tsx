import { CheckCircleIcon, MagnifyingGlassIcon, TrayArrowUpIcon, TrayIcon } from "@phosphor-icons/react";
import type { ComponentProps, ReactElement } from "react";
import type { JobFilter } from "../../shared/job.ts";
import { folderLabel } from "../../shared/recent-folders.ts";
import { useApp } from "../engine/queries.ts";
import { EmptyState } from "../ui/empty-state.tsx";
import type { JobSelection } from "./job-filters.tsx";

export function NoJobs({ filter, search }: JobSelection): ReactElement {
  const folder = folderLabel(useApp(({ update }) => update.settings.defaultFolder));
  if (search.trim() !== "") {
    return (
      <EmptyState
        icon={MagnifyingGlassIcon}
        title="No matches"
        detail="Try part of a name, or another filter."
      />
    );
  }
  const byFilter: Record<JobFilter, ComponentProps<typeof EmptyState>> = {
    all: {
      icon: TrayArrowUpIcon,
      title: "Drop files, folders or links here",
      detail: `They go to ${folder} on put.io.`,
    },
    active: { icon: TrayIcon, title: "Nothing is under way", detail: "Drop files here to send them." },
    done: {
      icon: TrayIcon,
      title: "Nothing has finished",
      detail: "Finished transfers stay here until you clear them.",
    },
    attention: {
      icon: CheckCircleIcon,
      title: "No transfer needs attention",
      detail: "One that fails or is held shows here.",
    },
  };
  return <EmptyState {...byFilter[filter]} />;
}
