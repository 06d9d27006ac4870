/** The text of a notification. */
export interface Notice {
  readonly title: string;
  readonly body: string;
  /** The job or pair that a click shows. */
  readonly item?: string;
}
