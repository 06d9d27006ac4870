import { FolderOpenIcon, MagnifyingGlassIcon, WarningCircleIcon } from "@phosphor-icons/react";
import type { ReactElement } from "react";
import { useEffect, useMemo, useRef, useState } from "react";
import { countOf, formatCount } from "../../shared/format.ts";
import { FileId, rootFolderId } from "../../shared/ids.ts";
import type { RemoteItem } from "../../shared/remote-item.ts";
import { sortItems } from "../../shared/remote-item.ts";
import { problemOf } from "../engine/problem-of.ts";
import { useOpenItem } from "../shell/use-screen.ts";
import { Button } from "../ui/button.tsx";
import { EmptyState } from "../ui/empty-state.tsx";
import { SearchBox } from "../ui/search-box.tsx";
import { ActionBar } from "./action-bar.tsx";
import { FileList } from "./file-list.tsx";
import { nothingSelected } from "./selection.ts";
import type { Order } from "./sort-bar.tsx";
import { SortBar } from "./sort-bar.tsx";
import { Trail } from "./trail.tsx";
import { useFileActions } from "./use-file-actions.tsx";
import { useListing } from "./use-listing.ts";

function Nothing({
  query: { error, isPending, refetch },
  words,
}: {
  query: ReturnType<typeof useListing>;
  words: string;
}): ReactElement {
  if (error) {
    const { message, recoverySuggestion } = problemOf(error);
    return (
      <EmptyState icon={WarningCircleIcon} title={message} detail={recoverySuggestion}>
        <Button onPress={() => refetch()}>Try again</Button>
      </EmptyState>
    );
  }
  if (isPending) return <p className="m-auto text-muted">Loading…</p>;
  return words ? (
    <EmptyState
      icon={MagnifyingGlassIcon}
      title="No matches"
      detail="A new file can take a moment to be found."
    />
  ) : (
    <EmptyState icon={FolderOpenIcon} title="This folder is empty" detail="Drop files here to upload them." />
  );
}

const root: RemoteItem = {
  ...{ id: rootFolderId, parentId: null, name: "", path: "", isFolder: true, isShared: false },
  ...{ size: 0, crc32: null, updatedAt: null },
};

/** Browses put.io. The open folder is in the hash, as in `#files/<id>`. */
export function FilesScreen(): ReactElement {
  const id = FileId.make(Math.trunc(Number(useOpenItem())) || 0);
  const [typed, setTyped] = useState("");
  const [words, setWords] = useState("");
  const [order, setOrder] = useState<Order>({ key: "name", isDescending: false });
  const [selection, setSelection] = useState(nothingSelected);
  const list = useRef<HTMLDivElement>(null);
  const query = useListing(id, words);
  const listing = query.error ? undefined : query.data;

  const items = useMemo(
    () => sortItems(listing?.items ?? [], order.key, order.isDescending),
    [listing, order],
  );
  const selected = useMemo(() => items.filter((item) => selection.ids.has(item.id)), [items, selection.ids]);
  const folder = listing?.trail.at(-1) ?? null;
  const refresh = () => void query.refetch();
  const { actions, dialog, download } = useFileActions(selected, folder, refresh);

  const target = listing?.target;
  useEffect(() => {
    if (target !== undefined) setSelection({ ids: new Set([target]), current: target, anchor: target });
  }, [target]);

  function show(next: string, from: FileId | null = null) {
    setWords(next.trim());
    setSelection({ ...nothingSelected, current: from });
    list.current?.scrollTo({ top: 0 });
  }

  function open(item: RemoteItem) {
    if (!item.isFolder) return download([item]);
    setTyped("");
    show("", folder?.id);
    location.hash = `files/${item.id}`;
    list.current?.focus();
  }

  const above = listing?.trail.at(-2);
  const shortcuts = {
    Backspace: () => above && open(above),
    F2: () => actions.rename?.(),
    Delete: () => actions.trash?.(),
    F5: refresh,
  };
  const counts =
    selected.length > 0
      ? `${formatCount(selected.length)} of ${formatCount(items.length)} selected`
      : countOf(items.length, "item");

  return (
    <div
      data-drop-folder={folder?.isShared === false ? folder.path : undefined}
      className="flex min-h-0 grow flex-col"
    >
      <div className="flex flex-col gap-3 px-4 pt-4 pb-3 sm:px-6">
        <h1 className="sr-only">Files</h1>
        <div className="flex gap-x-4 gap-y-2 max-sm:flex-col sm:items-start">
          {words ? (
            <p className="min-w-0 grow truncate py-1 text-base font-semibold">Results for “{words}”</p>
          ) : (
            <Trail steps={listing?.trail ?? [root]} isHere={listing !== undefined} onOpen={open} />
          )}
          <div className="shrink-0">
            <SearchBox
              label="Search put.io"
              value={typed}
              onSubmit={(text) => show(text)}
              onChange={(text) => {
                setTyped(text);
                if (text === "" && words) show("");
              }}
            />
          </div>
        </div>
        <ActionBar
          actions={actions}
          summary={listing ? [counts, listing.caveat].filter(Boolean).join(", ") : ""}
          onRefresh={refresh}
        />
      </div>
      <SortBar order={order} onChange={setOrder} />
      <div className="relative flex min-h-32 grow">
        <FileList
          list={list}
          items={items}
          showsFolders={words !== ""}
          selection={selection}
          onSelect={setSelection}
          onOpen={open}
          shortcuts={shortcuts}
        />
        {items.length === 0 && (
          <div className="pointer-events-none relative flex grow **:[button]:pointer-events-auto">
            <Nothing query={query} words={words} />
          </div>
        )}
      </div>
      {dialog}
    </div>
  );
}
