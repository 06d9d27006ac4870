import { useActor } from "@xstate/react";
import { useEffect, useState } from "react";
import type { Transfer } from "../../shared/transfer.ts";
import { snapshotOf, type TransferSnapshot } from "../../shared/transfer-machine.ts";
import { rowMachine } from "./row-machine.ts";

const machine = rowMachine(() => Date.now());

/** Runs one file's machine. It follows what the engine reports, and counts down to the next attempt by itself. */
export function useTransferActor(transfer: Transfer): TransferSnapshot {
  const [first] = useState(() => ({ snapshot: snapshotOf(transfer, Date.now()) }));
  const [snapshot, send] = useActor(machine, first);
  useEffect(() => send({ type: "OBSERVED", transfer }), [send, transfer]);
  return snapshot;
}
