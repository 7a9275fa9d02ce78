import { Command, CommanderError } from "commander";
import { codeOf, InputError, messageOf } from "../common/errors.js";
import { packageVersion } from "../common/package.js";
import { addCommands, type CommandEntry } from "./commands.js";
import { printNote } from "./output.js";

const COMMANDS: CommandEntry[] = [
  { name: "data", summary: "fetch, import, check and list prices", load: () => import("./data/index.js") },
];

function reportFailure(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  printNote(`error: ${messageOf(error)}`);
  if (process.env.WALKFOLIO_DEBUG) console.error(error);
  return error instanceof InputError ? 2 : 1;
}

process.stdout.on("error", (error) => {
  // A reader such as `head` that has seen enough is no failure.
  process.exit(codeOf(error) === "EPIPE" ? 0 : reportFailure(error));
});

try {
  const program = new Command("walkfolio")
    .description("Walk portfolio strategies forward over past prices and compare them.")
    .version(packageVersion())
    .exitOverride();
  await addCommands(program, COMMANDS);
  await program.parseAsync();
} catch (error) {
  process.exitCode = reportFailure(error);
}
