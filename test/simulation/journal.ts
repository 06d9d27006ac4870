export interface Journal {
  /** A line for the replay's trace. */
  note(line: string): void;
  /** The same, for something that the run's summary counts. */
  count(what: string, detail?: string): void;
}
