import { Clock, Context, Effect, Layer } from "effect";
import type { FileId } from "../../shared/ids.ts";
import { Receipts } from "../ledger/receipts.ts";
import { AccountListing } from "../putio/account-listing.ts";
import { isNameTaken, type PutioError, SignInNeeded } from "../putio/errors.ts";
import { Files } from "../putio/files.ts";
import type { RemoteFile } from "../putio/remote-file.ts";
import { Session } from "../putio/session.ts";
import { RemoteTrash } from "../putio/trash.ts";
import { Tus } from "../putio/tus.ts";
import type { Changes } from "../system/changes.ts";
import { type AbandonUpload, makeAbandonUpload } from "./abandon-upload.ts";
import { type Facts, makeFacts } from "./facts.ts";
import { lastUploadTo } from "./find-upload.ts";
import { type FolderCache, makeFolderCache } from "./folder-cache.ts";
import { type Folders, makeFolders } from "./folders.ts";
import type { Internals, RemoteError } from "./internals.ts";
import { type Listings, makeListings } from "./listings.ts";
import { labelledName, looseName } from "./names.ts";
import type { Paths } from "./paths.ts";
import { makePaths } from "./paths.ts";
import { makeSingleFiles, type SingleFiles } from "./single-files.ts";
import { makeVerifyUpload, type VerifyUpload } from "./verify-upload.ts";

export interface Place {
  readonly parentId: FileId;
  readonly name: string;
}

interface Service
  extends Pick<SingleFiles, "get" | "child" | "touch" | "trash" | "askAboutUnanswered">,
    Pick<Listings, "list" | "beginAccountListing">,
    Pick<FolderCache, "alike" | "newestIn">,
    Pick<Facts, "subscribe" | "justSeen">,
    Folders,
    Paths,
    AbandonUpload {
  /** Moves or renames, and keeps the file's time. Gives it as put.io then has it. */
  move(file: RemoteFile, to: Place): Effect.Effect<RemoteFile | null, RemoteError>;
  readonly search: Files["Service"]["search"];
  readonly listTrash: RemoteTrash["Service"]["list"];
  readonly restore: RemoteTrash["Service"]["restore"];
  readonly beginUpload: Tus["Service"]["create"];
  readonly joinParts: Tus["Service"]["join"];
  readonly verifyUpload: VerifyUpload;
  /** `seen` spares a request if it has the file. */
  lastUploadTo(place: Place, seen?: ReadonlyArray<RemoteFile>): Effect.Effect<RemoteFile | null, RemoteError>;
}

/** The only way to read or change put.io's files. Whatever is read or written through it is known to every later read. */
export class Remote extends Context.Service<Remote, Service>()("putaway/Remote") {
  static readonly layer: Layer.Layer<
    Remote,
    never,
    Files | AccountListing | RemoteTrash | Tus | Receipts | Session | Changes
  > = Layer.effect(Remote, Effect.suspend(makeRemote));
}

function makeRemote() {
  return Effect.gen(function* () {
    const files = yield* Files;
    const trash = yield* RemoteTrash;
    const tus = yield* Tus;
    const receipts = yield* Receipts;
    const session = yield* Session;
    const facts = makeFacts(yield* Clock.Clock);
    // A listing may still show what the last run trashed. As the oldest of facts, these only get it asked about.
    for (const id of yield* Effect.orElseSucceed(receipts.lastTrashed, () => [])) facts.learn(id, null, 0);
    const single = makeSingleFiles(files, facts);
    const listings = makeListings({ files, accountListing: yield* AccountListing }, facts, single);
    const accountId = Effect.suspend(() => {
      const account = session.account();
      return account ? Effect.succeed(account.userId) : Effect.fail(new SignInNeeded({ reason: "no-token" }));
    });
    const cache = yield* makeFolderCache(facts, { ...single, ...listings });
    const internals: Internals = { ...single, ...cache, facts, accountId, receipts };

    // put.io may take a change of case alone for a clash with the file itself. The name in between is an
    // ordinary one, so that a crash there leaves a file that syncs.
    const rename = (file: RemoteFile, name: string): Effect.Effect<void, PutioError> =>
      Effect.catchIf(
        single.rename(file, name),
        (error) => isNameTaken(error) && looseName(name) === looseName(file.name),
        () => Effect.andThen(single.rename(file, labelledName(name, "renaming")), single.rename(file, name)),
      );

    const move = Effect.fnUntraced(function* (file: RemoteFile, { parentId, name }: Place) {
      if (file.parentId !== parentId) yield* single.relocate(file, parentId, name);
      else {
        // While it has its name, it can still prove that put.io had to rename an upload of ours.
        yield* lastUploadTo(internals, { parentId, name: file.name }, [file]);
        yield* rename(file, name);
      }
      const moved = yield* single.get(file.id);
      const { updatedAt, isFolder } = file;
      if (moved && updatedAt !== null && !isFolder && moved.updatedAt !== updatedAt)
        yield* Effect.ignore(single.touch(file.id, new Date(updatedAt * 1000)));
      return moved && { ...moved, updatedAt, crc32: moved.crc32 ?? file.crc32 };
    });

    return Remote.of({
      ...single,
      ...listings,
      ...makeFolders(files, facts, cache),
      ...cache,
      ...makePaths(single, cache),
      move,
      search: files.search,
      listTrash: trash.list,
      restore: trash.restore,
      beginUpload: (upload) => cache.aboutFolder(tus.create(upload)),
      joinParts: (upload, urls) => cache.aboutFolder(tus.join(upload, urls)),
      verifyUpload: yield* makeVerifyUpload(internals),
      ...makeAbandonUpload(internals, tus),
      lastUploadTo: (place, seen) => lastUploadTo(internals, place, seen),
      subscribe: facts.subscribe,
      justSeen: facts.justSeen,
    });
  });
}
