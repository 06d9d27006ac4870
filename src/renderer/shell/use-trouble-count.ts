import { reconnectionIn } from "../../shared/status.ts";
import { useStatus } from "../engine/queries.ts";

/** How many banners at the top of the window report trouble. */
export const useTroubleCount = (): number =>
  useStatus((status) => {
    const isWaiting = status.gate.state === "rate-limited" || reconnectionIn(status) !== null;
    const lacksPlan = status.session.state === "signed-in" && !status.session.account.hasPlan;
    return (
      Number(lacksPlan) +
      status.problems.length +
      status.notices.length +
      status.shortages.length +
      Number(isWaiting)
    );
  });
