import { mkdirSync, mkdtempSync, realpathSync, rmSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { join, resolve } from "node:path";

/** Variables that lead to a real account, proxy, trash or desktop session, or change what Electron is. */
const LEADS_OUTSIDE =
  /^(PUTIO_.*|(https?|all|no)_proxy|DBUS_SESSION_BUS_ADDRESS|ELECTRON_RUN_AS_NODE|PUTAWAY_TRASH|APPIMAGE|APPDIR)$/i;

const standInTrash = join(import.meta.dirname, "trash-stand-in.mjs");

/** A copy of the environment in which every home is a new throwaway folder, and a way to remove that. */
export function isolatedEnvironment(home = realpathSync.native(mkdtempSync(join(tmpdir(), "putaway-")))) {
  const folders = {
    HOME: home,
    USERPROFILE: home,
    APPDATA: join(home, ".config"),
    LOCALAPPDATA: join(home, ".local/share"),
    XDG_CONFIG_HOME: join(home, ".config"),
    XDG_DATA_HOME: join(home, ".local/share"),
    XDG_STATE_HOME: join(home, ".local/state"),
    XDG_CACHE_HOME: join(home, ".cache"),
    // Without an address, D-Bus clients look for the session bus here.
    XDG_RUNTIME_DIR: join(home, "run"),
    PUTAWAY_HOME: join(home, "putaway"),
  };
  for (const folder of Object.values(folders)) mkdirSync(folder, { recursive: true, mode: 0o700 });

  const env: Record<string, string> = {};
  for (const [name, value] of Object.entries(process.env)) {
    if (value !== undefined && !LEADS_OUTSIDE.test(name)) env[name] = value;
  }
  // The display is found through the folders being replaced.
  env.XAUTHORITY ??= join(homedir(), ".Xauthority");
  env.WAYLAND_DISPLAY &&= resolve(env.XDG_RUNTIME_DIR ?? "/", env.WAYLAND_DISPLAY);
  Object.assign(env, folders, { PUTAWAY_KEYCHAIN: "off" });
  if (process.platform !== "linux") env.PUTAWAY_TRASH = JSON.stringify([process.execPath, standInTrash]);
  return { env, remove: () => removeFolder(home) };
}

/** A dying process can add a file meanwhile, and Node's own retries do not list the folder again. */
function removeFolder(path: string, retries = 5) {
  try {
    rmSync(path, { recursive: true, force: true, maxRetries: 2 });
  } catch (error) {
    if (error.code !== "ENOTEMPTY" || retries === 0) throw error;
    removeFolder(path, retries - 1);
  }
}
