import type { Update } from "../../shared/channels.ts";
import { sumOf } from "../../shared/transfer.ts";

/**
 * Whether sleep and an update have to wait. A send that is still being read counts, though it has no jobs yet.
 * So does waiting to retry, or the computer would doze off between two attempts. Being offline does not.
 */
export const isTransferring = ({ status }: Update): boolean =>
  !status.paused &&
  status.gate.state !== "offline" &&
  status.session.state === "signed-in" &&
  (status.walking || sumOf(status.totals, ["active", "queued", "waiting"]) > 0);
