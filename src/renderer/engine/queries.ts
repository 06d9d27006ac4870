import { keepPreviousData, QueryClient, queryOptions, useSuspenseQuery } from "@tanstack/react-query";
import type { EngineReply, EngineRequest, Update } from "../../shared/channels.ts";
import type { PairId } from "../../shared/ids.ts";
import { ask, type Channels } from "./bridge.ts";

// The engine is local and does its own retrying. By default, a query would wait for the internet.
export const queryClient: QueryClient = new QueryClient({
  defaultOptions: {
    queries: { networkMode: "always", retry: false, refetchOnWindowFocus: false },
    mutations: { networkMode: "always" },
  },
});

export type AppState = Channels["app.start"]["reply"]["Type"];

/** Read once. `followEngine` keeps it current. */
export const appQuery = queryOptions({
  queryKey: ["app"],
  queryFn: () => ask("app.start", {}),
  staleTime: Number.POSITIVE_INFINITY,
});

/** Updates come ten times a second. A component renders again only when what it selects has changed. */
export const useApp = <T>(select: (app: AppState) => T): T => useSuspenseQuery({ ...appQuery, select }).data;

export const useStatus = <T>(select: (status: Update["status"]) => T): T =>
  useApp(({ update }) => select(update.status));

export function patchUpdate(patch: Partial<Update>): void {
  queryClient.setQueryData(
    appQuery.queryKey,
    (app) => app && { ...app, update: { ...app.update, ...patch } },
  );
}

export type SheetPage = EngineReply<"sheet.rows"> & { readonly offset: number };

/** What is under this key is read again whenever a job has changed. */
export const jobsKey = ["jobs"] as const;
export const sheetKey = [...jobsKey, "sheet"] as const;
export const burstsKey = [...jobsKey, "burst"] as const;

export const sheetQuery = (request: EngineRequest<"sheet.rows">) =>
  queryOptions({
    queryKey: [...sheetKey, request],
    queryFn: async (): Promise<SheetPage> => ({
      ...(await ask("sheet.rows", request)),
      offset: request.offset,
    }),
    placeholderData: keepPreviousData,
    gcTime: 0,
  });

export const burstQuery = (id: PairId) =>
  queryOptions({ queryKey: [...burstsKey, id], queryFn: () => ask("sheet.burst", { id }), gcTime: 0 });
