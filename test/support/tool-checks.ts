import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Root reads any file, unless it gives up the capabilities to do so. */
export const withoutPrivileges: readonly string[] =
  process.getuid?.() === 0 ? ["setpriv", "--bounding-set=-all", "--inh-caps=-all"] : [];

const succeeds = (program: string, ...args: string[]) =>
  spawnSync(program, args, { stdio: "ignore" }).status === 0;

const inPackage = (what: string, debianPackage: string) =>
  `Needs ${what}. On Debian: apt-get install ${debianPackage}`;

const program = (name: string, debianPackage: string, probe = "--help") => ({
  isMet: () => succeeds(name, probe),
  advice: inPackage(name, debianPackage),
});

/** Being root proves nothing, since a container may withhold mounts. So this tries one. */
function mounts(source: (scratch: string) => string[]) {
  const scratch = mkdtempSync(join(tmpdir(), "putaway-"));
  const isMounted = succeeds("mount", ...source(scratch), scratch) && succeeds("umount", "--lazy", scratch);
  rmSync(scratch, { recursive: true });
  return isMounted;
}

function ext4Image(scratch: string) {
  const image = join(scratch, "image");
  writeFileSync(image, "");
  truncateSync(image, 4 * 1024 * 1024);
  succeeds("mkfs.ext4", "-q", image);
  return ["-t", "ext4", "-o", "loop", image];
}

const requirements = {
  "desktop-file-utils": program("desktop-file-validate", "desktop-file-utils"),
  gio: program("gio", "libglib2.0-bin", "version"),
  openssl: program("openssl", "openssl", "version"),
  rclone: program("rclone", "rclone", "version"),
  python: {
    isMet: () => succeeds("python3", "-c", "import ctypes, json, plistlib, xml.etree.ElementTree"),
    advice: inPackage("Python 3", "python3"),
  },
  "python-glib": {
    isMet: () => succeeds("python3", "-c", "import ctypes; ctypes.CDLL('libglib-2.0.so.0')"),
    advice: inPackage("Python 3 and GLib", "python3 libglib2.0-bin"),
  },
  unprivileged: {
    isMet: () => {
      const [setpriv, ...args] = withoutPrivileges;
      return setpriv === undefined || succeeds(setpriv, ...args, process.execPath, "--version");
    },
    advice: inPackage("a user other than root, or setpriv", "util-linux"),
  },
  root: { isMet: () => process.getuid?.() === 0, advice: "Needs root, to give a file to another user." },
  mount: {
    isMet: () => mounts(() => ["-t", "tmpfs", "tmpfs"]),
    advice: inPackage("root on Linux, with the right to mount", "mount"),
  },
  "ext4-image": {
    isMet: () => mounts(ext4Image),
    advice: inPackage("root on Linux, with the right to mount a loop device", "mount e2fsprogs"),
  },
};

export type Requirement = keyof typeof requirements;

const met = new Map<Requirement, boolean>();

function isMet(name: Requirement) {
  if (!met.has(name)) met.set(name, requirements[name].isMet());
  return met.get(name);
}

/** Why a test cannot run here and how to enable it, if it cannot. With CI=true, that is thrown instead. */
export function skipReason(...names: Requirement[]): string | undefined {
  const advice = names.filter((name) => !isMet(name)).map((name) => requirements[name].advice);
  if (advice.length === 0) return undefined;
  if (process.env.CI === "true")
    throw new Error([...advice, "With CI=true, a skip is a failure."].join("\n"));
  return advice.join("\n");
}
