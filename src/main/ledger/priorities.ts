// What a person sent has its batch's id as its priority, so the latest goes first. The jobs of pairs rank below zero.
// Those that one plan queues share a priority of their own, and are a lane. A later plan's is higher.

const reshapingFrom = -(2 ** 48);
const transfersFrom = -(2 ** 49);

/** `revision` is the ledger's at the time of the plan. */
export const lanePriority = (revision: number, { isReshaping }: { isReshaping: boolean }): number =>
  (isReshaping ? reshapingFrom : transfersFrom) + revision;

/** Whether a pair's job is a move, conflict rename or delete. Version 0.1.0 gave those 0, and the others -1 and -2. */
export const isReshapingLane = `urgency BETWEEN ${reshapingFrom} AND 0 AND urgency NOT IN (-1, -2)`;
