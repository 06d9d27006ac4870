import { useQuery } from "@tanstack/react-query";
import { useCallback, useState } from "react";
import type { GroupId } from "../../shared/ids.ts";
import type { SheetView } from "../../shared/sheet-row.ts";
import { type SheetPage, sheetQuery } from "../engine/queries.ts";
import type { JobSelection } from "./job-filters.tsx";

/** One read covers the view and a step either side. Separate pages could disagree while rows come and go. */
const step = 50;
const offsetFor = (firstVisible: number) => Math.max(0, Math.floor(firstVisible / step) - 1) * step;

interface Sheet {
  readonly view: SheetView;
  readonly page: SheetPage | undefined;
  /** The page is that of an earlier view or place. */
  readonly isStale: boolean;
  readonly error: Error | null;
  refetch(): void;
  /** Call while rendering, with the first row in view. */
  readAround(firstVisible: number): void;
  setOpen(id: GroupId, isOpen: boolean): void;
  openOnly(ids: ReadonlyArray<GroupId>): void;
}

/** The rows near the view. With `holdsStill`, rows that come later stay out. */
export function useSheet(selection: JobSelection, holdsStill: boolean): Sheet {
  const [offset, setOffset] = useState(0);
  const [open, openOnly] = useState<ReadonlyArray<GroupId>>([]);
  const [upTo, setUpTo] = useState<number>();
  const view = { ...selection, open, upTo };
  const { data, error, refetch, isPlaceholderData } = useQuery(sheetQuery({ view, offset, limit: 3 * step }));

  // An empty list has nothing to keep in place.
  const wantedUpTo = holdsStill && data?.total ? (upTo ?? data.newest) : undefined;
  if (wantedUpTo !== upTo && !isPlaceholderData) setUpTo(wantedUpTo);

  return {
    view,
    page: data,
    isStale: isPlaceholderData,
    error,
    refetch,
    // Not while a read is out, or dragging the scroll bar would send the engine one on every frame.
    readAround: (first) => offsetFor(first) !== offset && !isPlaceholderData && setOffset(offsetFor(first)),
    setOpen: useCallback(
      (id, isOpen) => openOnly((ids) => [...ids.filter((each) => each !== id), ...(isOpen ? [id] : [])]),
      [],
    ),
    openOnly,
  };
}
