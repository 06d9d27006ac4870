/** How many transfers to run at once, found by trying. Pure: the caller measures. */
export interface Width {
  /** Streams to use now. Never more than the ceiling that the caller applies. */
  readonly streams: number;
  /** Set while a new width is on trial: what to go back to, and the speed to compare with. */
  readonly trial: { readonly streams: number; readonly speed: number } | null;
  /** Windows until the next trial. */
  readonly rest: number;
  /** Which way the next trial goes. */
  readonly narrows: boolean;
}

export const windowMillis = 5000;
const fewestStreams = 4;
const restWindows = 12;

export const fullWidth = (ceiling: number): Width => ({
  streams: ceiling,
  trial: null,
  rest: restWindows / 2,
  narrows: true,
});

/**
 * Takes the speed of a window in which every stream was busy. Fewer streams are kept if they lose under 3%,
 * since files then finish sooner and the line stays usable. More are kept if they gain more than that.
 */
export function adapt(width: Width, speed: number, ceiling: number): Width {
  const { streams, trial, rest, narrows } = width;
  if (trial) {
    const isBetter = narrows ? speed >= trial.speed * 0.97 : speed > trial.speed * 1.03;
    return isBetter
      ? { ...width, trial: null, rest: 0 }
      : { streams: trial.streams, trial: null, rest: restWindows, narrows: !narrows };
  }
  if (rest > 0) return { ...width, rest: rest - 1 };
  const next = narrows
    ? Math.max(Math.min(fewestStreams, ceiling), Math.floor(streams * 0.75))
    : Math.min(ceiling, Math.ceil(streams / 0.75));
  return next === streams
    ? { ...width, rest: restWindows, narrows: !narrows }
    : { ...width, streams: next, trial: { streams, speed } };
}

/**
 * 50 like files at 16 a time end with 2 running alone, on a line that could carry more. At 13 a time they take
 * the same four rounds, and every round fills it.
 */
export function evenedOut(streams: number, run: { files: number; meanBytes: number }): number {
  const isBoundByBytes = run.meanBytes >= 1024 * 1024;
  return isBoundByBytes && run.files > streams
    ? Math.ceil(run.files / Math.ceil(run.files / streams))
    : streams;
}

/** Long transfers leave a stream unused, so that a file that is sent meanwhile, or a scan, need not wait for one to end. */
export const keptFree = (streams: number): number => (streams > fewestStreams ? 1 : 0);
