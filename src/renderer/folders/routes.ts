import type { PairId } from "../../shared/ids.ts";
import { routeTo } from "../../shared/window-channels.ts";

// As the open item, a pair's id brings its row into view, and this opens its history.
export const historyItemOf = (id: PairId): string => `history-${id}`;

export function goToFolders(item?: string): void {
  location.hash = routeTo("folders", item);
}
