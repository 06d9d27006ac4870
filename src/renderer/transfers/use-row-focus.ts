import { type DOMAttributes, type RefObject, useEffect, useRef } from "react";

export const indexOf = (row: Element | null): number => Number(row?.ariaPosInSet ?? 0) - 1;
const rowAt = (list: HTMLElement, index: number) =>
  list.querySelector<HTMLElement>(`[aria-posinset="${index + 1}"]`);

/**
 * Arrow keys, Home and End move between rows, and with Shift they select. When the focused button or row goes away, the focus falls to
 * its row, the row now in its place, or the list. Never to another button: the next Enter would press it.
 */
export function useRowFocus(
  list: RefObject<HTMLElement | null>,
  total: number,
  scrollToIndex: (index: number) => void,
  onExtend: (from: number, to: number) => void,
): { focusRow(index: number): void; listProps: DOMAttributes<HTMLElement> } {
  const held = useRef<HTMLElement | null>(null);
  /** A row that was asked for before it was rendered. */
  const wanted = useRef<number | null>(null);

  useEffect(() => {
    const element = list.current;
    if (!element) return;
    const observer = new MutationObserver(() => {
      const arrived = wanted.current === null ? null : rowAt(element, wanted.current);
      if (arrived) {
        wanted.current = null;
        arrived.focus();
      } else if (held.current && document.activeElement === document.body) {
        const row = held.current.isConnected ? held.current : rowAt(element, indexOf(held.current));
        (row ?? element).focus({ preventScroll: true });
      }
    });
    observer.observe(element, { childList: true, subtree: true });
    return () => observer.disconnect();
  }, [list]);

  function focusRow(index: number): void {
    const row = list.current && rowAt(list.current, index);
    if (row) row.focus();
    else scrollToIndex(index);
    wanted.current = row ? null : index;
  }

  const listProps: DOMAttributes<HTMLElement> = {
    onFocus: ({ target }) => {
      held.current = target.closest("li");
    },
    // React reports no blur for an element that it is removing, so this is the person leaving.
    onBlur: () => {
      held.current = null;
      wanted.current = null;
    },
    // In the capture phase, since buttons keep their key events to themselves.
    onKeyDownCapture: (event) => {
      const from = wanted.current ?? indexOf(held.current);
      const targets: Record<string, number> = { ArrowDown: from + 1, ArrowUp: from - 1, Home: 0, End: total };
      const target = targets[event.key];
      if (target === undefined || total === 0) return;
      event.preventDefault();
      const index = Math.max(0, Math.min(total - 1, target));
      if (event.shiftKey) onExtend(Math.max(0, from), index);
      focusRow(index);
    },
  };
  return { focusRow, listProps };
}
