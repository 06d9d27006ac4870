import { relative } from "node:path";

// Left to itself, the library prefers Watchman if that is installed, and starts it.
const backends = { darwin: "fs-events", win32: "windows", linux: "inotify" } as const;
const backend = Object.entries(backends).find(([platform]) => platform === process.platform)?.[1];

/**
 * On Linux, unsubscribing fails once a watched subfolder has been moved away and deleted. The library then
 * keeps its old list of folders for that path, so each failure calls for another spelling of the path. When
 * the system has had enough of those, the watch fails and scans take over.
 */
const failedUnsubscribes = new Map<string, number>();
const anotherWayToRoot = process.platform === "linux" ? "/proc/self/root" : "";

/** Reports changed paths, relative to the folder, and whether any events were lost. Gives a way to stop. */
export async function watchNatively(
  folder: string,
  ignore: string[],
  onEvents: (paths: string[], hasLostEvents: boolean) => void,
): Promise<() => Promise<void>> {
  const failures = failedUnsubscribes.get(folder) ?? 0;
  const root = anotherWayToRoot.repeat(failures) + folder;
  const { default: watcher } = await import("@parcel/watcher");
  const below = ({ path }: { path: string }) => relative(root, path);
  const subscription = await watcher.subscribe(
    root,
    (error, events) => onEvents((events ?? []).map(below), Boolean(error)),
    { backend, ignore },
  );
  return () => subscription.unsubscribe().catch(() => void failedUnsubscribes.set(folder, failures + 1));
}
