import { HardDriveIcon } from "@phosphor-icons/react";
import { type ReactElement, useState } from "react";
import type { PairId } from "../../shared/ids.ts";
import { type Held, heldCount } from "../../shared/pair.ts";
import { describeHeld } from "../../shared/pair-wording.ts";
import { useCommand } from "../engine/use-command.ts";
import { Banner } from "../ui/banner.tsx";
import { Button } from "../ui/button.tsx";
import { Confirm } from "../ui/confirm.tsx";
import { heldWording } from "./held-wording.ts";
import { PathList } from "./path-list.tsx";

interface Props {
  id: PairId;
  held: Held;
  /** The deletes follow downloads, so no side has lost a file. */
  isAfterDownload: boolean;
  onAnswered(): void;
}

export function HeldChanges({ id, held, isAfterDownload, onAnswered }: Props): ReactElement {
  const command = useCommand();
  const [isConfirming, setConfirming] = useState(false);
  const { advice, keep, title, consequence, confirm } = heldWording(held, isAfterDownload);
  const lacksDrive = Boolean(held.missingDrives?.length);
  const count = heldCount(held);

  return (
    <div className="rounded-lg bg-accent-wash">
      <Banner
        tone="warning"
        icon={lacksDrive ? HardDriveIcon : undefined}
        message={describeHeld(held)}
        recoverySuggestion={advice}
      />
      <div className="flex flex-col gap-3 px-3 pb-3">
        {count > 0 && (
          <PathList label="Held files" items={held.examples.map((path) => ({ path }))} total={count} />
        )}
        <div className="flex flex-wrap gap-2">
          {/* Waiting is the harmless answer then: a restore could fill the disk under the mount point. */}
          {lacksDrive && (
            <Button variant="primary" onPress={() => command("folders.syncNow", { id })}>
              Check again
            </Button>
          )}
          {keep && (
            <Button
              variant={lacksDrive ? "secondary" : "primary"}
              onPress={() => command("folders.restore", { id }).then(onAnswered)}
            >
              {keep}
            </Button>
          )}
          <Button onPress={() => setConfirming(true)}>Confirm…</Button>
        </div>
      </div>
      {isConfirming && (
        <Confirm
          title={title}
          detail={`${describeHeld(held)} ${consequence}`}
          confirmLabel={confirm}
          onConfirm={() => command("folders.confirm", { id, seen: count }).then(onAnswered)}
          onClose={() => setConfirming(false)}
        />
      )}
    </div>
  );
}
