import { Schema } from "effect";
import { countOf, formatBytes } from "./format.ts";
import { type Problem, problem } from "./problem.ts";

/** The files that are held because put.io, or a disk here, has no room for them. */
export const Shortage = Schema.Struct({
  side: Schema.Literals(["local", "remote"]),
  files: Schema.Int,
  bytes: Schema.Int,
  /** How much must be freed. Null where the free space is not known, or does not explain the refusal. */
  missingBytes: Schema.NullOr(Schema.Finite),
  /** What put.io's trash holds, where that is known. */
  trashBytes: Schema.NullOr(Schema.Finite),
});
export type Shortage = typeof Shortage.Type;

/** The banner, the notification and `status` all say this. */
export function describeShortage({ side, files, bytes, missingBytes, trashBytes }: Shortage): Problem {
  const waiting = `${countOf(files, "file")} (${formatBytes(bytes)}) ${files === 1 ? "is" : "are"} waiting`;
  if (side === "local")
    return problem("disk-full", "This computer's disk is full.", `${waiting}. Free some space, then retry.`);
  const trash = trashBytes
    ? `The trash there holds ${formatBytes(trashBytes)}.`
    : "The trash there is empty.";
  return problem(
    "quota",
    missingBytes
      ? `put.io needs ${formatBytes(missingBytes)} more space.`
      : "There is not enough space on put.io.",
    [trashBytes !== null && trash, `${waiting}, and will go on once there is room.`]
      .filter(Boolean)
      .join(" "),
  );
}
