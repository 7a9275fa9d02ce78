import { Command, CommanderError } from "commander";
import { codeOf, InputError, messageOf } from "../common/errors.js";
import { packageVersion } from "../common/package.js";
import { addCommands, type CommandEntry } from "./commands.js";
import { printNote } from "./output.js";
import { limitAdvice, relaunchIfLimited } from "./relaunch.js";

const COMMANDS: CommandEntry[] = [
  { name: "ui", summary: "compare policies in a browser", load: () => import("./ui.js") },
  { name: "backtest", summary: "walk strategies forward and compare them", load: () => import("./backtest.js") },
  {
    name: "optimize",
    summary: "solve one window, and measure the gap to the optimum",
    load: () => import("./optimize.js"),
  },
  { name: "frontier", summary: "trace a frontier over tau or target return", load: () => import("./frontier.js") },
  { name: "sweep", summary: "backtest a grid of settings and rank them", load: () => import("./sweep.js") },
  { name: "orders", summary: "turn the latest target into whole-lot trades", load: () => import("./orders.js") },
  { name: "strategies", summary: "list the strategies, solvers and their keys", load: () => import("./strategies.js") },
  { name: "runs", summary: "list, show and remove saved runs", load: () => import("./runs/index.js") },
  { name: "report", summary: "redraw a saved run, or compare several", load: () => import("./report.js") },
  { name: "worker", summary: "run the cells of sweeps from a Redis queue", load: () => import("./worker.js") },
  { name: "demo", summary: "run five strategies on a simulated market", load: () => import("./demo.js") },
  { name: "data", summary: "fetch, import, check and list prices", load: () => import("./data/index.js") },
];

/** An error may repeat a queue's URL that was typed in the wrong place. */
function withoutPasswords(text: string): string {
  return text.replace(/(rediss?:[/\\]+)[^@]*\S*@/gi, "$1***@");
}

function reportFailure(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  const message = withoutPasswords(messageOf(error));
  printNote(`error: ${message}${limitAdvice(message)}`);
  if (process.env.WALKFOLIO_DEBUG) console.error(error);
  return error instanceof InputError ? 2 : 1;
}

export async function main(): Promise<void> {
  // A reader such as `head` may close the pipe early. That is no failure, and the exit code stays as it is.
  process.stdout.on("error", (error) => codeOf(error) === "EPIPE" || process.exit(reportFailure(error)));
  process.stderr.on("error", () => {});
  // Such as a promise that a plugin left to be rejected.
  process.on("uncaughtException", (error) => process.exit(reportFailure(error)));

  try {
    await relaunchIfLimited();
    const program = new Command("walkfolio")
      .description("Walk portfolio strategies forward over past prices and compare them.")
      .version(packageVersion())
      .configureOutput({ outputError: (text, write) => write(withoutPasswords(text)) })
      .exitOverride();
    await addCommands(program, COMMANDS);
    await program.parseAsync();
  } catch (error) {
    process.exitCode = reportFailure(error);
  }
  // Left to itself, Node would wait for its optimising compiler, and for any timer that a plugin left running.
  await Promise.all(
    [process.stdout, process.stderr].map((stream) => new Promise((flushed) => stream.write("", flushed))),
  );
  process.exit();
}
