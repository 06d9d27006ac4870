/** The first word of each command. The app's executable knows them too, so that it takes none for a file to send. */
export const commandNames: ReadonlyArray<string> = [
  ...["upload", "download", "ls", "search", "transfers", "folder", "send", "sync", "history", "undo"],
  ...["status", "pause", "resume", "retry", "cancel"],
  ...["login", "logout", "whoami", "integrate", "doctor", "demo", "emulator", "help"],
];
