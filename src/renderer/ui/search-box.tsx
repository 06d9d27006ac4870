import { MagnifyingGlassIcon } from "@phosphor-icons/react";
import { type ReactElement, useEffect, useRef } from "react";
import { Input, SearchField, type SearchFieldProps } from "react-aria-components";
import { inputStyle } from "./text-field.tsx";

/** Ctrl+F, or Command+F, leads to it. */
export function SearchBox({
  label,
  ...props
}: Omit<SearchFieldProps, "className" | "children"> & { label: string }): ReactElement {
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => {
    const find = (event: KeyboardEvent) => {
      // By its place too, for a layout that has no Latin letters.
      const isF = event.key.toLowerCase() === "f" || (event.code === "KeyF" && !/^[a-z]$/i.test(event.key));
      if (!isF || !(event.ctrlKey || event.metaKey) || event.altKey || event.shiftKey) return;
      event.preventDefault();
      input.current?.focus();
      input.current?.select();
    };
    window.addEventListener("keydown", find, { capture: true });
    return () => window.removeEventListener("keydown", find, { capture: true });
  }, []);
  return (
    <SearchField {...props} aria-label={label} className="relative sm:w-56">
      <MagnifyingGlassIcon aria-hidden size={16} className="absolute top-2.5 left-2.5 text-muted" />
      <Input ref={input} placeholder={label} className={`${inputStyle} pl-8 text-sm`} />
    </SearchField>
  );
}
