import { Data, Effect, Predicate, Schedule } from "effect";
import { type Problem, problem } from "../../shared/problem.ts";

export class LocalError extends Data.TaggedError("LocalError")<{
  readonly path: string;
  readonly code: string;
}> {}

export const errorCode = (cause: unknown): string =>
  Predicate.hasProperty(cause, "code") && Predicate.isString(cause.code) ? cause.code : "UNKNOWN";

/** Runs a file-system call about `path`. */
export const onDisk = <A>(path: string, call: () => Promise<A>): Effect.Effect<A, LocalError> =>
  Effect.tryPromise({ try: call, catch: (cause) => new LocalError({ path, code: errorCode(cause) }) });

export const isMissing = ({ code }: LocalError): boolean => code === "ENOENT" || code === "ENOTDIR";

/** Faults that tend to pass by themselves: a lock, a busy system, a share that hiccups. */
export const isPassing = ({ code }: LocalError): boolean =>
  ["EBUSY", "EAGAIN", "EMFILE", "ENFILE", "EIO", "ETIMEDOUT", "ESTALE"].includes(code);

/**
 * For a rename or a delete that failed. Windows answers EPERM while any program has the file open, or a file in the
 * folder, as an antivirus does for seconds after each write. That becomes EBUSY, the code of a lock.
 */
export const lockAware =
  (platform: NodeJS.Platform) =>
  (cause: unknown): Promise<never> =>
    Promise.reject(platform === "win32" && errorCode(cause) === "EPERM" ? { code: "EBUSY" } : cause);

/** Tries again for 20 seconds. For a call that no job stands behind, since the queue retries those. */
export const outwaitLock = <A>(call: Effect.Effect<A, LocalError>): Effect.Effect<A, LocalError> =>
  Effect.retry(call, { while: ({ code }) => code === "EBUSY", schedule: Schedule.spaced(200), times: 100 });

export function localizeLocalError(
  { code, path }: LocalError,
  platform: NodeJS.Platform = process.platform,
): Problem {
  // On macOS a file's own permissions give EACCES. This is the answer to a privacy prompt, or a file locked in Finder.
  if (code === "EPERM" && platform === "darwin")
    return problem(
      "permission",
      "macOS does not let Putaway use it.",
      "Allow that in System Settings, Privacy & Security, Files & Folders. If the file is locked, unlock it in Finder.",
    );
  // Node hands over an argument that is not valid UTF-8 with this character in place of the bad bytes.
  if (code === "ENOENT" && path.includes("\uFFFD"))
    return problem(
      "name-encoding",
      "The name is not valid UTF-8, or the file is gone.",
      "Rename it, then try again.",
    );
  switch (code) {
    case "ENOENT":
    case "ENOTDIR":
      return problem(
        "missing",
        "No such file or folder.",
        "Check the path, and that its drive is connected.",
      );
    case "EACCES":
    case "EPERM":
      return problem("permission", "Permission denied.", "Give your user access to it, then retry.");
    case "ELOOP":
      return problem("symlink-loop", "This symbolic link is part of a loop.", "Send the real file instead.");
    case "EISDIR":
      return problem(
        "is-folder",
        "This is a folder, where a file was expected.",
        "Check the path and send it again.",
      );
    case "ENXIO":
      return problem(
        "not-a-file",
        "This is a pipe, socket or device, not a file.",
        "Save it as a file and send that.",
      );
    case "EEXIST":
      return problem(
        "name-taken",
        "Something here has that name, perhaps in another case.",
        "Rename that, then retry.",
      );
    case "EBUSY":
      return problem(
        "locked",
        "Another program has locked it.",
        platform === "win32"
          ? "Close that program, then retry. If none has it open, check that you may change it."
          : "Close that program, then retry.",
      );
    case "ENOSPC":
    case "EDQUOT":
      return problem("disk-full", "This computer's disk is full.", "Free some space, then retry.");
    case "NO_HISTORY":
      return problem(
        "no-history",
        `The old version cannot be kept, because ${path} is not a real folder.`,
        "Remove or rename that, then retry.",
      );
    case "NOT_A_FOLDER":
      return problem(
        "not-a-folder",
        `${path} is a file or a link, where a folder is needed.`,
        "Move that, or choose another folder, then retry.",
      );
    case "EROFS":
      return problem("read-only", "The disk is read-only.", "Make it writable, then retry.");
    case "ENAMETOOLONG":
      return problem(
        "path-too-long",
        "The path is too long for this computer.",
        "Shorten a name in it, then retry.",
      );
    default:
      return problem("disk", `The disk reported an error (${code}).`, "Check the drive, then retry.");
  }
}
