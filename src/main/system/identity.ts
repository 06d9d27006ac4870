/** Whether a local identity tells a file from a later one with its inode. Some disks keep no birth times. */
export const hasBirthTime = (identity: string): boolean => !/:(0|-\d+)$/.test(identity);
