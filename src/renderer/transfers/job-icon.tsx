import {
  ArrowBendUpRightIcon,
  CloudXIcon,
  FileArrowDownIcon,
  FilesIcon,
  FolderIcon,
  type Icon,
  LinkIcon,
  TerminalWindowIcon,
  TrashIcon,
} from "@phosphor-icons/react";
import type { ReactElement } from "react";
import type { Job } from "../../shared/job.ts";
import { iconForName } from "../ui/file-icon.ts";

const byKind: Partial<Record<Job["kind"], Icon>> = {
  folder: FolderIcon,
  link: LinkIcon,
  download: FileArrowDownIcon,
  program: TerminalWindowIcon,
  move: ArrowBendUpRightIcon,
  conflict: FilesIcon,
  "delete-local": TrashIcon,
  "delete-remote": CloudXIcon,
};

export function JobIcon({ kind, name }: Pick<Job, "kind" | "name">): ReactElement {
  const Glyph = byKind[kind] ?? iconForName(name);
  return <Glyph aria-hidden size={24} weight="duotone" className="row-icon" />;
}
