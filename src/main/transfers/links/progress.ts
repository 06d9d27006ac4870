import type { Problem } from "../../../shared/problem.ts";
import { problem } from "../../../shared/problem.ts";
import type { RemoteTransfer } from "../../../shared/remote-transfer.ts";
import { stalled } from "../../../shared/remote-transfer.ts";
import type { LinkState, LinkTask } from "../../ledger/job-record.ts";

const stallMillis = 6 * 3_600_000;

/** The state of a link once its transfer has been seen again. */
export function withProgress(state: LinkState, transfer: RemoteTransfer, now: number): LinkState {
  const before = state.transfer;
  const hasMoved =
    before?.id !== transfer.id || before.stage !== transfer.stage || transfer.downloaded > before.downloaded;
  // A clock that was set back must not put the warning off.
  return {
    ...state,
    transfer,
    newerThan: null,
    request: null,
    misses: 0,
    progressAt: hasMoved ? now : Math.min(now, state.progressAt),
  };
}

/** Waiting in put.io's queue is no stall. */
export const isStalled = ({ transfer, progressAt }: LinkState, now: number): boolean =>
  transfer !== null && transfer.stage !== "waiting" && now - progressAt >= stallMillis;

/** Whether put.io has done its part. It can say that a transfer is ready before it says where the files are. */
export const isReady = ({ stage, fileId }: RemoteTransfer, { downloadTo }: LinkTask): boolean =>
  stage === "ready" && (fileId !== null || downloadTo === undefined);

export const noteOfFolder = ({ savedTo }: LinkState): Problem | null =>
  savedTo === null
    ? null
    : problem(
        "other-folder",
        `put.io saves it in ${savedTo || "Your files"}.`,
        "It does that if it had the link already, or with a .torrent for the top folder.",
      );

/** What to say on the row while put.io is at work. */
export const noteOn = (state: LinkState, now: number): Problem | null =>
  isStalled(state, now) ? stalled : noteOfFolder(state);
