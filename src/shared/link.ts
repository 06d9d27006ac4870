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

/** For a step of an address's path. A key is a long run of letters and digits, which a file's name seldom has. */
export const hideKeysIn = (step: string): string =>
  step.replace(/[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}|(?=[a-z]*\d)[a-z\d]{16,}|[a-z]{24,}/gi, "…");

function decoded(step: string): string {
  try {
    return decodeURIComponent(step);
  } catch {
    return step;
  }
}

/** What to call a link in the queue. Never its password, query or key, since the name is logged. */
export function nameOfLink(link: string): string {
  if (/^magnet:/i.test(link)) {
    const fields = magnetFields(link);
    return fields.get("dn") || fields.get("xt") || "Magnet link";
  }
  const { hostname, pathname } = new URL(link);
  const name = hideKeysIn(decoded(pathname.split("/").findLast(Boolean) ?? ""));
  return name === "" || name.startsWith("…") ? hostname : name;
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
    .map((step) => (/^[\w-]{16,}$/.test(step) ? "…" : hideKeysIn(step)));
  return `${protocol}//${[host, ...steps].join("/")}`;
}

/** For text from put.io, which may quote a link. */
export const hideSecretsIn = (text: string): string =>
  text.replace(/magnet:\?\S+|\b(https?|udp|ftps?):\/\/\S+/gi, withoutSecrets);
