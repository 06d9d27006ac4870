import { type ReactElement, useState } from "react";
import { Button } from "../ui/button.tsx";
import { Checkbox } from "../ui/checkbox.tsx";
import { DialogButtons } from "../ui/dialog.tsx";
import { type Places, SubfolderTree, useSubfolders } from "./subfolder-tree.tsx";

interface Props {
  places: Places;
  exclude: ReadonlyArray<string>;
  confirmLabel: string;
  onChoose(exclude: ReadonlyArray<string>): void;
}

/** The content of a dialog. Nothing is chosen until its button is pressed. */
export function SubfolderPicker({ places, confirmLabel, onChoose, ...start }: Props): ReactElement {
  const [exclude, setExclude] = useState(start.exclude);
  const all = useSubfolders(places).subfolders?.map(({ path }) => path) ?? [];
  const isNone = all.length > 0 && all.every((path) => exclude.includes(path));
  return (
    <>
      <p className="text-muted">
        A folder without a tick is left alone on both sides, and nothing in it is deleted. New folders sync.
      </p>
      <div className="flex min-h-40 flex-col rounded-lg border">
        <div className="flex border-b border-divider py-1 pr-1 pl-8 font-medium">
          <Checkbox
            autoFocus
            isSelected={exclude.length === 0}
            isIndeterminate={exclude.length > 0 && !isNone}
            onChange={(isTicked) => setExclude(isTicked ? [] : all)}
          >
            All subfolders
          </Checkbox>
        </div>
        <div className="max-h-80 overflow-y-auto p-1">
          <SubfolderTree places={places} exclude={exclude} besideTheWay={[]} onChange={setExclude} />
        </div>
      </div>
      <DialogButtons>
        <Button slot="close">Cancel</Button>
        <Button variant="primary" onPress={() => onChoose(exclude)}>
          {confirmLabel}
        </Button>
      </DialogButtons>
    </>
  );
}
