import {
  type Behaviour,
  behaviourChoices,
  type FaultAction,
  type RequestInfo,
} from "../../src/emulator/index.ts";
import type { Dice } from "./dice.ts";

const pinned: Partial<Behaviour> = {
  // It runs on real time, which a replay cannot repeat. Requests are served one at a time here, so none would meet the lock.
  trashWorkMs: 0,
  // An upload URL takes the token, so a client must refuse one on a foreign host.
  tusLocationHost: "same",
};

/** The stories of links draw these. No file here is large enough to go in parts, and no engine listens to the socket. */
export const forLinks = ["repeatedLink", "transferFileId", "finishedTorrent"] as const;
const notForPairs: string[] = [...forLinks, "tusPartsRefusedAt", "socketEventIds"];

/** Without any checksum, no client can tell its own upload from another file, or verify a download. */
const isHopeless = (name: string, value: unknown) => name === "crc32" && value === "null";

export const isWrite = ({ method, path }: RequestInfo) =>
  method !== "GET" && method !== "HEAD" && !path.endsWith("/continue");

export function drawBehaviour(dice: Dice): Partial<Behaviour> {
  const drawn = Object.entries(behaviourChoices)
    .filter(([name]) => !notForPairs.includes(name))
    .map(([name, values]) => [name, dice.pick<unknown>(values.filter((value) => !isHopeless(name, value)))]);
  return { ...Object.fromEntries(drawn), ...pinned };
}

export const noOdds = { fault: 0, lostAnswer: 0, errorAfterUpload: 0, crashAtWrite: 0 };

/** Most requests only look. Those that write or carry content are fewer, and so are hit more often. */
export function drawFault(
  dice: Dice,
  { fault: odds, lostAnswer, errorAfterUpload }: typeof noOdds,
  request: RequestInfo,
): [name: string, FaultAction] | [] {
  const { method, path } = request;
  const carriesContent = method === "PATCH" || path.startsWith("/download/");
  if (carriesContent && dice.chance(odds))
    return ["corruption", { type: "corrupt", losesAnswer: method === "PATCH" && dice.chance(0.3) }];
  if (method === "PATCH" && dice.chance(errorAfterUpload))
    return ["5xx after the work", { type: "status", status: 500, afterWork: true }];
  if (isWrite(request) && dice.chance(lostAnswer)) return ["lost answer", { type: "lose-answer" }];
  if (!dice.chance(odds)) return [];

  const afterBytes = dice.below(12);
  const faults: Record<string, FaultAction> = {
    "cut before": { type: "cut-before" },
    "cut during": { type: "cut-during", afterBytes },
    "lost answer": { type: "lose-answer" },
    stall: dice.chance(0.5) ? { type: "stall" } : { type: "stall", afterBytes },
    "5xx": { type: "status", status: dice.pick([500, 502, 503, 504]) },
    "5xx after the work": { type: "status", status: 502, afterWork: true },
    "not JSON": { type: "garbage" },
    "429": { type: "status", status: 429 },
  };
  return dice.pick(Object.entries(faults));
}
