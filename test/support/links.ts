import { hash } from "node:crypto";

export const magnetOf = (name: string) =>
  `magnet:?xt=urn:btih:${hash("sha1", name)}&dn=${encodeURIComponent(name)}`;

/** A .torrent file's text, and the magnet link of the same torrent. */
export function torrentOf(name: string) {
  const info = `d4:name${Buffer.byteLength(name)}:${name}e`;
  return { text: `d8:announce0:4:info${info}e`, magnet: `magnet:?xt=urn:btih:${hash("sha1", info)}` };
}

export const show = { name: "Show", content: { "e1.mkv": "first", "Subs/e1.srt": "words" } };
export const showFiles = [
  ["Show/Subs/e1.srt", "words"],
  ["Show/e1.mkv", "first"],
];

/** Names that a torrent might bring. */
export const hostileNames = [
  "..",
  "$(touch pwned) `id`; x",
  "<img src=x onerror=alert(1)>",
  "a\u001b[2Jb\nc",
  "-rf",
];

/** Lets this much time pass, a timer at a time. */
export async function pass(h: Harness, millis: number) {
  for (const end = h.clock.now() + millis; h.clock.now() < end; await h.idle())
    h.clock.advance(Math.min(h.clock.untilNext(), end - h.clock.now()));
}

/** Until put.io has ended every link, and nothing more will happen unaided. */
export async function followToEnd(h: Harness) {
  await h.settle();
  await h.settle(({ totals }) => totals.fetching.files === 0);
  return h.settle();
}
