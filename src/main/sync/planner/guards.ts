import type { Held } from "../../../shared/pair.ts";
import type { Action, Agreement, Side } from "../../ledger/sync-record.ts";
import { isBelowAny } from "../keys.ts";
import { isUnchanged } from "./compare.ts";
import { isLostWithDrive } from "./drives.ts";
import { isAction, type Operation } from "./operation.ts";
import type { Situation } from "./situation.ts";

export interface Guards {
  /** Files that both sides agreed on before this pass. */
  readonly agreedFiles: number;
  /** put.io's trash is off, and the person has not accepted that for this pair. */
  readonly lacksTrash: boolean;
  /** Something vanished a moment ago. It may be half of a save or a move, or the start of a larger delete. */
  readonly isVanishing: boolean;
}

/** For rows that can call for no delete and no replacement. */
export const noGuards: Guards = { agreedFiles: 0, lacksTrash: false, isVanishing: false };

export interface Holding {
  readonly summary: Held;
  readonly actions: ReadonlyArray<Action>;
}

const isMassDelete = (deletes: number, agreedFiles: number): boolean =>
  deletes > 100 || (agreedFiles >= 10 && deletes > agreedFiles / 2);

export const needsRemoteTrash = (operation: Operation): boolean =>
  (operation.type === "delete" && operation.side === "remote") ||
  (operation.type === "move" && operation.side === "remote" && operation.replaces !== undefined) ||
  (operation.type === "upload" && operation.replaces !== null);

/** Whether a delete needs no more asking about: a person has confirmed it, or it has passed the guards and begun. */
export const isApproved = (consent: Agreement["consent"] | undefined): boolean =>
  consent === "delete" || consent === "deleting-local" || consent === "deleting-remote";

const maxExamples = 20;

/** The files that would go from put.io if a person said that the missing drives are not coming back. */
function deletesIfDrivesAreGone({ entries, policy, missingDrives }: Situation): string[] {
  const drives = new Set(missingDrives);
  return [...(policy.deletes && drives.size > 0 ? entries : [])].flatMap(([key, entry]) =>
    isLostWithDrive(entry) && isUnchanged(entry, "remote") && isBelowAny(key, drives) ? [key] : [],
  );
}

/** The operations that must wait for a person, or null if there are none. */
export function holdingOf(
  operations: ReadonlyArray<Operation>,
  situation: Situation,
  guards: Guards,
): Holding | null {
  const { entries, policy, missingDrives } = situation;
  const consentOf = ({ key }: Operation) => entries.get(key)?.agreed?.consent;
  // Draining deletes only what is verified to be here, and is what the pair is for. It asks only about the files
  // that a change to the pair has marked.
  const unapproved = operations
    .filter((operation) => operation.type === "delete")
    .filter((action) =>
      policy.drainsRemote ? consentOf(action) === "asked-mass-delete" : !isApproved(consentOf(action)),
    );
  // Once asked, a question stands until it is answered, however the numbers change.
  const isMass =
    isMassDelete(unapproved.filter(({ node }) => !node.isFolder).length, guards.agreedFiles) ||
    unapproved.some((action) => consentOf(action) === "asked-mass-delete");
  const irreversible = guards.lacksTrash ? operations.filter(isAction).filter(needsRemoteTrash) : [];

  const actions = [...new Set<Action>([...(isMass ? unapproved : []), ...irreversible])];
  if (actions.length + missingDrives.length === 0) return null;
  const onDrives = deletesIfDrivesAreGone(situation);
  const deletesOn = (side: Side) =>
    actions.filter((action) => action.type === "delete" && action.side === side).length;
  return {
    actions,
    summary: {
      isMassDelete: isMass,
      isTrashOff: irreversible.length > 0 || (guards.lacksTrash && onDrives.length > 0),
      localDeletes: deletesOn("local"),
      remoteDeletes: deletesOn("remote") + onDrives.length,
      replacements: actions.filter(({ type }) => type === "upload").length,
      examples: [...actions.map(({ key }) => key), ...onDrives].slice(0, maxExamples),
      ...(missingDrives.length > 0 && { missingDrives }),
    },
  };
}
