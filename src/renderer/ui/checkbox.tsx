import { CheckIcon, MinusIcon } from "@phosphor-icons/react";
import type { ReactElement, ReactNode } from "react";
import { Checkbox as AriaCheckbox, type CheckboxProps } from "react-aria-components";

/** `children` are its label, and take the room that is left. */
export function Checkbox({
  children,
  ...props
}: Omit<CheckboxProps, "className" | "children"> & { children: ReactNode }): ReactElement {
  const Mark = props.isIndeterminate ? MinusIcon : CheckIcon;
  const isMarked = props.isSelected || props.isIndeterminate;
  return (
    <AriaCheckbox
      {...props}
      className="group relative flex min-w-0 grow items-center gap-2.5 rounded-md px-1.5 py-1.5 -outline-offset-2"
    >
      <span
        className={`flex size-4 shrink-0 items-center justify-center rounded-sm border ${isMarked ? "border-accent bg-accent text-on-accent" : "border-muted group-data-hovered:border-text"}`}
      >
        {isMarked && <Mark aria-hidden size={12} weight="bold" />}
      </span>
      {children}
    </AriaCheckbox>
  );
}
