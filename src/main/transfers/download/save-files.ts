import { Effect } from "effect";
import type { JobError } from "../errors.ts";
import { FileError } from "../errors.ts";
import type { Attempt } from "../queue/attempt.ts";
import { forEachInStreams } from "../queue/in-streams.ts";
import type { FileToSave, SaveNeeds } from "./save-file.ts";
import { saveFile } from "./save-file.ts";

const mostFailures = 16;

/** Each file's view of an attempt that downloads many. Progress is reported for them all. */
function sharing(attempt: Attempt): () => Attempt {
  let across = 0;
  return () => {
    let own = 0;
    const reach = (bytes: number) => {
      across += bytes - own;
      own = bytes;
      return across;
    };
    return {
      ...attempt,
      sendingFrom: (offset) => Effect.suspend(() => attempt.sendingFrom(reach(offset))),
      confirmed: (bytes) => Effect.suspend(() => attempt.confirmed(reach(bytes))),
      moved: (bytes) => {
        reach(own + bytes);
        attempt.moved(bytes);
      },
      leaveLine: () => {},
      verifying: Effect.void,
    };
  };
}

/** Downloads many files as one job. A file that fails stops none of the others, and then fails the job. */
export const saveFiles = Effect.fnUntraced(function* (
  attempt: Attempt,
  targets: ReadonlyArray<FileToSave>,
): Effect.fn.Return<void, JobError, SaveNeeds> {
  yield* attempt.measured(targets.reduce((sum, { file }) => sum + file.size, 0));
  const attemptForFile = sharing(attempt);
  const failures: JobError[] = [];

  const save = (target: FileToSave) => {
    const own = attemptForFile();
    return Effect.andThen(saveFile(own, target), own.sendingFrom(target.file.size)).pipe(
      Effect.catchTag(["LocalError", "Blocked", "PermanentError"], (error) =>
        Effect.sync(() =>
          failures.push(
            targets.length > 1 ? new FileError({ file: target.names.slice(1).join("/"), error }) : error,
          ),
        ),
      ),
      // These may be about one file too, but not if they keep coming.
      Effect.catchIf(
        (error) =>
          error._tag === "NetworkError" ||
          error._tag === "BadReply" ||
          (error._tag === "ApiError" && error.status !== 402),
        (error) => (failures.push(error) < mostFailures ? Effect.void : Effect.fail(error)),
      ),
    );
  };

  yield* forEachInStreams(attempt, targets, save);
  const [failure] = failures;
  if (failure) return yield* failure;
});
