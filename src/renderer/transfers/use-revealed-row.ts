import { Schema } from "effect";
import { useEffect, useEffectEvent } from "react";
import { RowKey } from "../../shared/sheet-row.ts";
import { useOpenItem } from "../shell/use-screen.ts";

/** Hands over the row that the address names, as after a click on a notification. */
export function useRevealedRow(reveal: (key: RowKey) => void): void {
  const item = useOpenItem();
  const onAsked = useEffectEvent(reveal);
  useEffect(() => {
    if (!Schema.is(RowKey)(item)) return;
    // So that a second click works too, and a reload stays where the person is.
    location.hash = "transfers";
    onAsked(item);
  }, [item]);
}
