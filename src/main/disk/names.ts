const windowsDevice = /^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³])\s*(\.|$)/i;

/** Whether a name from put.io can be a name in a folder here, and nothing more than a name. */
export function isAllowedLocally(name: string, platform: NodeJS.Platform = process.platform): boolean {
  if (name === "" || name === "." || name === ".." || /[/\0]/.test(name) || /\p{Surrogate}/u.test(name))
    return false;
  if (platform === "linux") return Buffer.byteLength(name) <= 255;
  if (name.length > 255) return false;
  return platform !== "win32" || !(/[<>:"|?*\\\p{Cc}]|[. ]$/u.test(name) || windowsDevice.test(name));
}
