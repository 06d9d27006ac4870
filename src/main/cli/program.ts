import { Command, Option } from "commander";
import { version } from "../../../package.json";
import { OnConflict } from "../../shared/job.ts";
import { maxConcurrency } from "../../shared/settings.ts";
import { localPath, numbers, rate, remotePath, wholeNumber } from "./arguments.ts";
import { addFolderCommands } from "./folder-program.ts";
import { warnOfUsage } from "./output.ts";
import { run, type Command as Work } from "./run.ts";

async function start(work: Work, options?: { json?: boolean }): Promise<void> {
  process.exitCode = await run(work, options);
}

/** Every command and flag. Each command's code is loaded only when it runs. */
export const program: Command = new Command("putaway")
  .description("Upload to put.io, download from it, and keep folders in sync. Unofficial.")
  .version(version)
  .exitOverride()
  .configureOutput({ outputError: warnOfUsage })
  .showHelpAfterError("Add --help to see the usage.")
  .addHelpText(
    "after",
    `
Exit codes:
  0 all done   1 something failed or is held   2 wrong usage or settings
  3 sign-in needed   130 interrupted`,
  );

/** The flags that `upload` and `download` share. */
const withBatchFlags = (command: Command, onConflictDefault: string) =>
  command
    .addOption(
      new Option(
        "--on-conflict <action>",
        `when another file has the name (default: ${onConflictDefault})`,
      ).choices(OnConflict.literals),
    )
    .option("--concurrency <n>", "files at a time (default: from settings)", wholeNumber(1, maxConcurrency))
    .option("--limit <rate>", "total speed in bytes a second, such as 500k or 2M", rate)
    .option(
      "--from-file <list>",
      `also ${command.name()} the paths in this file, one a line; - for standard input`,
    )
    // A dry run's rows would say "sent", and would replace a true report.
    .addOption(new Option("--report <file.csv>", "write a row as each file ends").conflicts("dryRun"))
    .option("--dry-run", "say what would be transferred, and change nothing")
    .option("--json", "print one JSON event a line");

const upload = program
  .command("upload")
  .summary("upload files and folders, and wait for them")
  .description(
    "Upload files and folders, and wait for them. Run it again to resume: what is already there is skipped.",
  )
  .argument("[path...]", "files and folders")
  .option(
    "--to <remote>",
    "put.io folder, made if missing (default: the default folder in settings)",
    remotePath,
  );

withBatchFlags(upload, "from settings")
  .addHelpText(
    "after",
    "\nExample:\n  putaway upload photos notes.txt --to Backups   (makes Backups/photos/… and Backups/notes.txt)",
  )
  .action(async (paths, flags) =>
    start((await import("./commands/upload.ts")).upload(paths, flags, process.env), flags),
  );

const download = program
  .command("download")
  .summary("download files and folders, and wait for them")
  .description(
    "Download files and folders, and wait for them. Run it again to resume: what is already here is skipped.",
  )
  .argument("[remote...]", "paths on put.io")
  .option("--to <local>", "folder on this computer, made if missing (default: the current one)", localPath);

withBatchFlags(download, "keep-both")
  .addHelpText("after", "\nExample:\n  putaway download tv/Show --to Videos   (makes Videos/Show/…)")
  .action(async (paths, flags) =>
    start((await import("./commands/download.ts")).download(paths, flags, process.env), flags),
  );

program
  .command("ls")
  .description("list a folder on put.io")
  .argument("[remote]", "path on put.io (default: the top)", remotePath)
  .option("-R, --recursive", "also everything below it")
  .option("--json", "print it as JSON")
  .action(async (path, flags) => start((await import("./commands/browse.ts")).ls(path ?? "", flags), flags));

program
  .command("search")
  .description("find files and folders on put.io by name")
  .argument("<word...>", "words of the name")
  .option("--json", "print them as JSON")
  .action(async (words, flags) =>
    start((await import("./commands/browse.ts")).search(words.join(" "), flags), flags),
  );

const transferCommands = () => import("./commands/transfers.ts");
const transfers = program
  .command("transfers")
  .description("list the links that put.io is fetching or has fetched")
  .option("--json", "print JSON")
  .action(async (flags) => start((await transferCommands()).listTransfers(flags), flags));

for (const [name, description] of [
  ["cancel", "cancel transfers on put.io, or stop their seeding; files stay"],
  ["retry", "have put.io try failed transfers again"],
] as const) {
  transfers
    .command(name)
    .description(description)
    .argument("<transfer...>", "numbers, as the list shows them", numbers)
    .action(async (ids) =>
      start((await transferCommands()).changeTransfers(name, ids, transfers.opts()), transfers.opts()),
    );
}

transfers
  .command("clean")
  .description("take finished transfers off put.io's list; files stay")
  .argument("[transfer...]", "numbers (default: those that Putaway started)", numbers)
  .option("--all", "also those that Putaway did not start")
  .action(async (ids, { all }) =>
    start((await transferCommands()).cleanTransfers(ids, { ...transfers.opts(), all }), transfers.opts()),
  );

addFolderCommands(program, start);

program
  .command("send")
  .summary("queue files, folders and links for the app, and return")
  .description(
    "Queue files, folders and links, and start the app if need be. Links, and .torrent or .magnet files, become put.io transfers, which Putaway follows to their end.",
  )
  .argument("<item...>", "paths, file:// URLs, magnet links and web addresses; after -- if one starts with -")
  .option("--to <remote>", "put.io folder, made if missing (default: from settings)", remotePath)
  .option(
    "--download-to <local>",
    "download what the links bring to this folder (default: from settings)",
    localPath,
  )
  .action(async (items, flags) =>
    start((await import("./commands/send.ts")).send(items, flags, process.env)),
  );

program
  .command("sync")
  .description("run the queue and every pair until stopped")
  .option("--once", "make one full pass, then stop")
  .option("--dry-run", "print what a pass would do, and change nothing")
  .option("--json", "print one JSON event a line")
  .action(async (flags) => start((await import("./commands/sync.ts")).sync(flags), flags));

program
  .command("history")
  .description("list what sync replaced or deleted, and whether it can be had back")
  .argument("[local]", "a paired folder (default: all of them)")
  .option("--json", "print it as JSON")
  .action(async (local, flags) =>
    start((await import("./commands/history.ts")).history(local, flags), flags),
  );

program
  .command("undo")
  .summary("put back files that sync replaced or deleted")
  .description("Put back files that sync replaced or deleted, on both sides. Whatever they displace is kept.")
  .usage("<number>... | <local> --since <time> [options]")
  .argument("<item...>", "numbers as history shows them, or with --since a paired folder")
  .option("--since <time>", 'everything since then, such as 2h, "3 days" or 2026-03-14T09:30')
  .option("--dry-run", "say what would be put back, and change nothing")
  .option("--json", "print the result as JSON")
  .action(async (items, flags) => start((await import("./commands/history.ts")).undo(items, flags), flags));

program
  .command("status")
  .description("show the pairs, the queue, and what needs attention")
  .option("--json", "print it as JSON")
  .action(async (flags) => start((await import("./commands/status.ts")).status(flags), flags));

for (const [name, description] of [
  ["pause", "pause the queue, or some jobs"],
  ["resume", "resume the queue, or some jobs"],
  ["retry", "try failed and held jobs again"],
  ["cancel", "cancel every unfinished job, or some"],
] as const) {
  program
    .command(name)
    .description(description)
    .argument("[job...]", "job numbers, as status shows them", numbers)
    .action(async (ids) => start((await import("./commands/control.ts")).control(name, ids)));
}

program
  .command("login")
  .summary("sign in to put.io")
  .description(
    "Sign in to put.io: with a token on standard input, or else by device link if an OAuth app id is set.",
  )
  .action(async () => start((await import("./commands/login.ts")).login));

program
  .command("logout")
  .description("forget the stored token; the queue is kept")
  .action(async () => start((await import("./commands/account.ts")).logout));

program
  .command("whoami")
  .description("show the account and its free space")
  .option("--json", "print it as JSON")
  .action(async (flags) => start((await import("./commands/account.ts")).whoami(flags), flags));

const integrate = program.command("integrate").description('"Send to put.io" in the file manager');
for (const [name, description] of [
  ["install", "add the entry to the file managers on this computer"],
  ["remove", "take away what install added"],
  ["status", "show which entries are in place"],
] as const) {
  const command = integrate.command(name).description(description).option("--json", "print it as JSON");
  if (name === "install") command.option("--all", "also for supported file managers that were not found");
  command.action(async (flags) =>
    start((await import("./commands/integrate.ts")).integrate(name, flags), flags),
  );
}

program
  .command("doctor")
  .description("check the set-up, and say what to do about each fault")
  .option("--live", "also try put.io for about a minute, inside a scratch folder that is then removed")
  .option("--json", "print one JSON event a line")
  .action(async (flags) => start((await import("./commands/doctor.ts")).doctor(flags), flags));

program
  .command("demo")
  .description("upload sample files and fetch a link with the built-in emulator, in a throwaway home")
  .option("--window", "show it in the desktop app")
  .action(async (flags) => start((await import("./commands/demo.ts")).demo(flags)));

program
  .command("emulator")
  .description("run the put.io emulator on loopback until stopped")
  .option("--port <n>", "port (default: any free one)", wholeNumber(0, 65535))
  .option("--latency <ms>", "delay for each request", wholeNumber(0, 60_000))
  .option("--stream-limit <rate>", "speed of each connection", rate)
  .option("--link-limit <rate>", "speed of all connections together", rate)
  .option("--tls-cert <file>", "serve HTTPS with this certificate")
  .option("--tls-key <file>", "and this key")
  .action(async (flags) => start((await import("./commands/emulator.ts")).emulator(flags)));
