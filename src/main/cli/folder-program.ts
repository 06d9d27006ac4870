import { type Command, Option } from "commander";
import { modeSummaries, SyncMode } from "../../shared/pair.ts";
import { Keep } from "../../shared/pair-conflict.ts";
import { localPath, namedRemotePath } from "./arguments.ts";
import type { Command as Work } from "./run.ts";

const folderCommands = () => import("./commands/folder.ts");

const folderEdits = () => import("./commands/folder-edit.ts");
const modeOption = () => new Option("--mode <mode>", "which way files go").choices(SyncMode.literals);

/** The flags that `folder add` and `folder set` share. */
const withPairFlags = (command: Command) =>
  command
    .option(
      "--exclude <path>",
      "leave this subfolder alone on both sides; may be repeated",
      (path, earlier: string[] = []) => [...earlier, path],
    )
    .option("--delete-remote", "in download mode, trash each file on put.io once it is verified here")
    .option(
      "--staging <folder>",
      "in download mode, put each new item together here, outside the pair and on its disk",
      localPath,
    )
    .option(
      "--on-complete <program>",
      "in download mode, run this with the path of each item that has arrived",
      localPath,
    )
    .addHelpText(
      "after",
      `\nModes:\n${SyncMode.literals.map((mode) => `  ${mode.padEnd(9)} ${modeSummaries[mode]}`).join("\n")}`,
    );

/** `folder`, with its commands and their flags. */
export function addFolderCommands(
  program: Command,
  start: (work: Work, options: { json?: boolean }) => Promise<void>,
): void {
  const folder = program.command("folder").description("choose the folders to keep in sync");

  const addPair = folder
    .command("add")
    .description("pair the contents of a folder with a folder on put.io")
    .argument("<local>", "a folder on this computer")
    .requiredOption("--to <remote>", "put.io folder, made if missing", namedRemotePath)
    .addOption(modeOption().default("backup"));

  withPairFlags(addPair)
    .option("--dry-run", "print the first pass, and pair nothing")
    .option("--json", "print JSON")
    .action(async (local, flags) => start((await folderCommands()).addFolder(local, flags), flags));

  const setPair = folder
    .command("set")
    .summary("change a pair's mode, folders or options")
    .description(
      "Change a pair's mode, folders or options. The change sends nothing again and deletes nothing.",
    )
    .argument("<local>", "a paired folder, as the list shows it")
    .option("--path <folder>", "where the folder has moved to")
    .option("--to <remote>", "put.io folder, made if missing", namedRemotePath)
    .addOption(modeOption());

  withPairFlags(setPair)
    .option("--no-delete-remote", "leave files on put.io after downloading")
    .option("--no-staging", "use no staging folder")
    .option("--no-on-complete", "run no program")
    .option("--dry-run", "print the pass that would follow, and change nothing")
    .option("--json", "print JSON")
    .action(async (local, flags) => start((await folderEdits()).setFolder(local, flags), flags));

  folder
    .command("exclude")
    .description("stop syncing subfolders; their files stay on both sides")
    .argument("<local>", "a paired folder")
    .argument("<path...>", "subfolders, written from that folder")
    .option("--trash-local", "also trash their files here, as far as they are verified on put.io")
    .option("--json", "print the result as JSON")
    .action(async (local, paths, flags) =>
      start((await folderEdits()).excludeSubfolders(local, paths, flags), flags),
    );

  folder
    .command("include")
    .description("sync excluded subfolders again")
    .argument("<local>", "a paired folder")
    .argument("<path...>", "subfolders, written from that folder")
    .option("--json", "print the result as JSON")
    .action(async (local, paths, flags) =>
      start((await folderEdits()).includeSubfolders(local, paths, flags), flags),
    );

  folder
    .command("resolve")
    .description("show both versions of each conflict, or settle one")
    .argument("<local>", "a paired folder")
    .argument("[path]", "a file or its conflict copy, written from that folder")
    .addOption(
      new Option("--keep <version>", "the one to keep; the other goes to history").choices(Keep.literals),
    )
    .option("--json", "print JSON")
    .action(async (local, path, flags) =>
      start((await import("./commands/folder-resolve.ts")).resolveFolder(local, path, flags), flags),
    );

  folder
    .command("list")
    .description("show each pair and how it stands")
    .option("--json", "print it as JSON")
    .action(async (flags) => start((await folderCommands()).listFolders(flags), flags));

  folder
    .command("show")
    .description("list what is not in sync in a pair, and why")
    .argument("<local>", "a paired folder")
    .option("--json", "print it as JSON")
    .action(async (local, flags) => start((await folderCommands()).showFolder(local, flags), flags));

  for (const [name, description] of [
    ["remove", "stop syncing a folder; its files stay on both sides"],
    ["pause", "pause a pair"],
    ["resume", "resume a pair"],
    ["confirm", "go ahead with held deletes and replacements, or without a missing drive"],
    ["restore", "keep the files whose deletes are held, on both sides"],
  ] as const) {
    folder
      .command(name)
      .description(description)
      .argument("<local>", "a paired folder")
      .option("--json", "print the result as JSON")
      .action(async (local, flags) =>
        start((await folderCommands()).changeFolder(name, local, flags), flags),
      );
  }
}
