import { MagnifyingGlassIcon } from "@phosphor-icons/react";
import type { ReactElement } from "react";
import { Input, SearchField, type SearchFieldProps } from "react-aria-components";
import { inputStyle } from "./text-field.tsx";

export function SearchBox({
  label,
  ...props
}: Omit<SearchFieldProps, "className" | "children"> & { label: string }): ReactElement {
  return (
    <SearchField {...props} aria-label={label} className="relative sm:w-56">
      <MagnifyingGlassIcon aria-hidden size={16} className="absolute top-2.5 left-2.5 text-muted" />
      <Input placeholder={label} className={`${inputStyle} pl-8 text-sm`} />
    </SearchField>
  );
}
