import { type Held, heldDeletes } from "../../shared/pair.ts";

export interface HeldWording {
  readonly advice: string;
  /** The label of the answer that deletes nothing, if there is anything to keep. */
  readonly keep: string | null;
  /** Of the question that Confirm asks. */
  readonly title: string;
  readonly consequence: string;
  readonly confirm: string;
}

function adviceOf(held: Held, isAfterDownload: boolean): string {
  const hasDeletes = heldDeletes(held) > 0;
  if (held.missingDrives?.length) {
    const restore =
      hasDeletes && !isAfterDownload ? ", or restore to download its files into the empty folder" : "";
    return `Connect the drive and sync goes on by itself. If it is gone for good, confirm${restore}.`;
  }
  if (!hasDeletes) return "Confirm to go ahead, or turn the trash on in put.io's settings.";
  return isAfterDownload
    ? "Each file is downloaded and verified. Confirm, or keep both copies."
    : "Confirm to go ahead, or restore to keep the files on both sides.";
}

/** `isAfterDownload`: the deletes follow downloads, so no side has lost a file. */
export function heldWording(held: Held, isAfterDownload: boolean): HeldWording {
  const hasDeletes = heldDeletes(held) > 0;
  const choices = {
    advice: adviceOf(held, isAfterDownload),
    keep: hasDeletes ? (isAfterDownload ? "Keep on put.io" : "Restore") : null,
  };
  if (held.isTrashOff) {
    return {
      ...choices,
      title: "Go ahead with no trash?",
      consequence:
        "While the trash is off, later deletes and replacements in this folder will be for good too, without this question.",
      confirm: `${hasDeletes ? "Delete" : "Replace"} for good`,
    };
  }
  // With the trash on, only a missing drive is held without any delete.
  return hasDeletes
    ? {
        ...choices,
        title: "Delete these files?",
        consequence: "You can get them back from History.",
        confirm: "Delete",
      }
    : {
        ...choices,
        title: "Go on without the drive?",
        consequence: "If you go on, nothing is deleted, and its folder syncs as an ordinary one.",
        confirm: "Go on",
      };
}
