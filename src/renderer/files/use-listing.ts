import type { UseQueryResult } from "@tanstack/react-query";
import { useQuery } from "@tanstack/react-query";
import { useEffect, useRef } from "react";
import { formatCount } from "../../shared/format.ts";
import type { FileId } from "../../shared/ids.ts";
import type { RemoteItem } from "../../shared/remote-item.ts";
import { sumOf } from "../../shared/transfer.ts";
import { ask } from "../engine/bridge.ts";
import { useStatus } from "../engine/queries.ts";

const mostFound = 500;

export interface Listing {
  readonly trail: ReadonlyArray<RemoteItem>;
  readonly items: ReadonlyArray<RemoteItem>;
  /** Why this is not everything, if it is not. */
  readonly caveat: string | null;
  /** The file that was asked for, whose folder this is. */
  readonly target?: FileId;
}

async function list(id: FileId): Promise<Listing> {
  const { trail, items, isComplete } = await ask("files.list", { id });
  const [folder, self] = trail.slice(-2);
  if (folder && self?.isFolder === false) return { ...(await list(folder.id)), target: id };
  return { trail, items, caveat: isComplete ? null : "some could not be read" };
}

async function search(words: string): Promise<Listing> {
  const { items, total } = await ask("files.search", { words, limit: mostFound });
  return { trail: [], items, caveat: total > items.length ? `the first of ${formatCount(total)}` : null };
}

/** A folder, or with words the matches in all of put.io. A folder is read again when uploads and links have ended. */
export function useListing(id: FileId, words: string): UseQueryResult<Listing> {
  const query = useQuery({
    queryKey: words ? ["search", words] : ["files", id],
    queryFn: () => (words ? search(words) : list(id)),
    // Comparing 50,000 items with the last listing would take longer than showing them.
    structuralSharing: false,
    gcTime: 0,
  });
  const { refetch } = query;
  const ended = useStatus(({ totals }) =>
    sumOf(totals, ["active", "queued"]) > 0 ? null : sumOf(totals, ["transferred", "folder", "changed"]),
  );
  const seen = useRef(ended);
  useEffect(() => {
    if (ended === null || ended === seen.current) return;
    seen.current = ended;
    refetch();
  }, [ended, refetch]);
  return query;
}
