/** A magnet or web address that put.io can fetch by itself. */
export function isLink(text: string): boolean {
  return /^magnet:\?\S/i.test(text) || (/^https?:\/\/\S+$/i.test(text) && URL.canParse(text));
}

/** The links in pasted or dropped text, one a line. */
export const linksIn = (text: string): string[] => [
  ...new Set(
    text
      .split(/[\r\n]+/)
      .map((line) => line.trim())
      .filter(isLink),
  ),
];

/** What to call a link in the queue. Never its password or query, since the name is logged. */
export function nameOfLink(link: string): string {
  if (/^magnet:/i.test(link)) {
    const fields = magnetFields(link);
    return fields.get("dn") || fields.get("xt") || "Magnet link";
  }
  const { hostname, pathname } = new URL(link);
  const last = pathname.split("/").findLast(Boolean) ?? hostname;
  try {
    return decodeURIComponent(last);
  } catch {
    return last;
  }
}

const magnetFields = (link: string) => new URLSearchParams(link.slice(link.indexOf("?")));

function hexOfBase32(text: string): string {
  const digits = [...text.toUpperCase()].map((digit) => "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567".indexOf(digit));
  const value = digits.reduce((sum, digit) => sum * 32n + BigInt(digit), 0n);
  return value.toString(16).padStart(40, "0");
}

/** The torrent that a magnet link names, in lower-case hex. Null for any other link. */
export function infoHashOf(link: string): string | null {
  const topics = /^magnet:\?/i.test(link) ? magnetFields(link).getAll("xt") : [];
  const found = topics.map((topic) => /^urn:btih:(\w+)$/i.exec(topic)?.[1]).find(Boolean);
  if (!found) return null;
  return /^[a-z2-7]{32}$/i.test(found) ? hexOfBase32(found) : found.toLowerCase();
}

/** A link without the parts that can hold a password or a tracker's key. */
export function withoutSecrets(link: string): string {
  if (/^magnet:\?/i.test(link)) {
    const fields = link.slice(link.indexOf("?") + 1).split("&");
    return `magnet:?${fields.filter((field) => /^(xt|dn)=/.test(field)).join("&")}`;
  }
  if (!URL.canParse(link)) return "…";
  const { protocol, host, pathname } = new URL(link);
  // A key is often a step of the path.
  const steps = pathname
    .split("/")
    .filter(Boolean)
    .map((step) => (/^[\w-]{16,}$/.test(step) ? "…" : step));
  return `${protocol}//${[host, ...steps].join("/")}`;
}

/** For text from put.io, which may quote a link. */
export const hideSecretsIn = (text: string): string =>
  text.replace(/magnet:\?\S+|\b(https?|udp|ftps?):\/\/\S+/gi, withoutSecrets);
