import { groupBy } from "../../../shared/group-by.ts";
import { topOf } from "../keys.ts";
import type { Operation } from "./operation.ts";
import type { Remark } from "./rules.ts";
import type { Situation } from "./situation.ts";

/**
 * Replaces the downloads of each top-level item that is not here by one operation for all of it. An item waits
 * while any of it is in doubt, and while it holds no file: an empty folder is likely about to be filled.
 */
export function withStaging(
  transfers: ReadonlyArray<Operation>,
  remarks: ReadonlyArray<Remark>,
  situation: Situation,
): ReadonlyArray<Operation> {
  const { entries, restoring, untouchable, isStaged } = situation;
  if (!isStaged) return transfers;
  const inDoubt = new Set(
    [...untouchable, ...remarks.flatMap(({ key, reason }) => (reason === "no-checksum" ? key : []))].map(
      topOf,
    ),
  );
  const undone = new Set([...restoring.keys()].map(topOf));
  return [...groupBy(transfers, ({ key }) => topOf(key))].flatMap(([key, operations]): Operation[] => {
    const { local, remote: node } = entries.get(key) ?? {};
    if (local || !node || undone.has(key)) return operations;
    const sizes = operations.flatMap((operation) =>
      operation.type === "download" ? operation.node.size : [],
    );
    const size = sizes.reduce((sum, bytes) => sum + bytes, 0);
    return sizes.length === 0 || inDoubt.has(key) ? [] : [{ type: "assemble", key, node, size }];
  });
}
