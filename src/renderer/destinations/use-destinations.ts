import { useQuery } from "@tanstack/react-query";
import { useEffect } from "react";
import { besidesDefault } from "../../shared/recent-folders.ts";
import type { WaitingSend } from "../../shared/window-channels.ts";
import { ask, onEvent } from "../engine/bridge.ts";
import { queryClient, useApp } from "../engine/queries.ts";

const queryKey = ["destinations"];

/** A read that is under way may predate the change, so it is dropped. */
export async function readDestinationsAgain(): Promise<void> {
  await queryClient.cancelQueries({ queryKey });
  await queryClient.invalidateQueries({ queryKey });
}

interface Destinations {
  readonly defaultFolder: string;
  /** The latest first, without the default folder. */
  readonly recent: ReadonlyArray<string>;
  readonly waiting: ReadonlyArray<WaitingSend>;
}

export function useDestinations(): Destinations {
  const defaultFolder = useApp(({ update }) => update.settings.defaultFolder);
  const { data } = useQuery({ queryKey, queryFn: () => ask("app.destinations", {}) });
  return {
    defaultFolder,
    recent: besidesDefault(data?.recent ?? [], defaultFolder),
    waiting: data?.waiting ?? [],
  };
}

/** The app brings the window forward whenever something was sent from elsewhere, or has come to wait. */
export function useFreshDestinations(): void {
  useEffect(() => onEvent(({ type }) => type === "navigate" && void readDestinationsAgain()), []);
}
