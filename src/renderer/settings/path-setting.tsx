import { XIcon } from "@phosphor-icons/react";
import type { ReactElement } from "react";
import { Button, IconButton } from "../ui/button.tsx";
import { Setting } from "./layout.tsx";

interface Props {
  label: string;
  /** What holds while nothing is chosen. */
  hint: string;
  chosen: string | null;
  onChoose(): void;
  onClear(): void;
}

/** A setting that is a folder or a file, or nothing. */
export function PathSetting({ label, hint, chosen, onChoose, onClear }: Props): ReactElement {
  return (
    <Setting label={label} hint={chosen ?? hint}>
      <div className="flex items-center gap-1">
        {chosen !== null && <IconButton icon={XIcon} label={`Clear: ${label}`} onPress={onClear} />}
        <Button aria-label={`Choose: ${label}`} onPress={onChoose}>
          Choose…
        </Button>
      </div>
    </Setting>
  );
}
