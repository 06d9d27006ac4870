import { isAtOrBelow } from "../../../src/shared/remote-path.ts";
import type { LocalPlace } from "../disks/local-place.ts";
import type { File, Place } from "../places.ts";
import type { Versions } from "./versions.ts";

const isOpenToOthers = (mode: number) => (mode & 0o077) !== 0;

interface Mark {
  readonly place: LocalPlace;
  readonly text: string;
  /** Null once the user has put a file there themselves, which brings its own mode. */
  path: string | null;
  /** A version that comes back has the mode that it had. */
  readonly older: ReadonlySet<string>;
}

export type Privacy = ReturnType<typeof makePrivacy>;

/** What the user has made private: that version wherever sync puts it, and any later one that sync puts at its path. */
export function makePrivacy(versions: Versions) {
  let marks: Mark[] = [];
  /** Sync may yet move a file away from these, and its mode with it. */
  const moved: string[] = [];

  function release(top: string, place?: Place) {
    for (const mark of marks)
      if (mark.path && isAtOrBelow(mark.path, top) && (place ?? mark.place) === mark.place) mark.path = null;
  }

  function covers({ place, path, text, older }: Mark, file: File) {
    const version = versions.byText.get(file.text);
    const isStillPrivate = (copy: File) => copy.text === text && !isOpenToOthers(place.modeOf(copy.path));
    // A second copy that an undo makes has the mode that its own path had.
    if (file.text === text) return version?.placings === 0 && !place.files().some(isStillPrivate);
    return file.path === path && version !== undefined && !older.has(file.text);
  }

  return {
    release,
    /** No scan may have seen the mode of a file that the user deletes. */
    noteRemoval(place: Place, files: ReadonlyArray<File>) {
      marks = marks.filter((mark) => mark.place !== place || !files.some(({ text }) => text === mark.text));
    },
    noteMove(top: string) {
      moved.push(top);
      release(top);
    },
    setMode(place: LocalPlace, { path, text }: File, mode: number) {
      place.setMode(path, mode);
      marks = marks.filter((mark) => mark.place !== place || (mark.path !== path && mark.text !== text));
      if (isOpenToOthers(mode)) return;
      const isSteady = !moved.some((top) => isAtOrBelow(path, top));
      marks.push({ place, text, path: isSteady ? path : null, older: new Set(versions.byText.keys()) });
    },
    widened: () =>
      marks.flatMap((mark) =>
        mark.place
          .files()
          .filter((file) => covers(mark, file) && isOpenToOthers(mark.place.modeOf(file.path)))
          .map((file) => `no longer private: ${mark.place.name} ${file.path} = ${file.text}`),
      ),
  };
}
