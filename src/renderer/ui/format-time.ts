const dateAndTime = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

export const formatTime = (time: string | number): string => dateAndTime.format(new Date(time));

const timeOnly = new Intl.DateTimeFormat(undefined, { timeStyle: "short" });

/** Without the date if that is today's. */
export const formatRecentTime = (time: number, now: number): string =>
  new Date(time).toDateString() === new Date(now).toDateString() ? timeOnly.format(time) : formatTime(time);
