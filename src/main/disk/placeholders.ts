const iCloudStub = /^\.(.+)\.icloud$/s;
/** Nextcloud, ownCloud, odrive and Resilio Sync. Theirs hold a byte at most, which tells them from a person's file. */
const suffixedStub = /^(.+)\.(?:nextcloud|owncloud|cloudf?|rsls[acfiv]?)$/s;

/** The name of the file or folder that another sync program has evicted and left this stub for, or null. */
export function evictedNameOf(name: string, size: number): string | null {
  return (iCloudStub.exec(name) ?? (size <= 1 ? suffixedStub.exec(name) : null))?.[1] ?? null;
}
