// What the commands that run a study share: flags from the schema, a config file under them, progress and Ctrl-C.
import type { Command } from "commander";
import * as z from "zod";
import { checkOutputs } from "../api/outputs.js";
import { InputError } from "../common/errors.js";
import { flagOf, parseOptions } from "../common/options.js";
import type { RunContext } from "../common/run-options.js";
import { inTopicOrder, topicOf } from "../config/topics.js";
import { SOURCE_KEYS } from "../study/data/source.js";
import { heedSignals } from "../threads/interrupt.js";
import { addFlags, givenFlags } from "./flags.js";
import { printNote } from "./output.js";
import { createProgressBar } from "./progress.js";

export function addStudyFlags(command: Command, schema: z.ZodObject, examples: readonly string[]): Command {
  const ordered = z.object(
    Object.fromEntries(inTopicOrder(Object.keys(schema.shape)).map((key) => [key, schema.shape[key]])),
  );
  return addFlags(
    command.argument("[CONFIG]", "a YAML or JSON study file; flags override it"),
    ordered,
    (key) => `${topicOf(key)}:`,
  )
    .optionsGroup("Output:")
    .option("--json", "print the result as JSON, and nothing else, on stdout")
    .helpOption("-h, --help", "show this help")
    .addHelpText(
      "after",
      `\nExamples:\n${examples.map((example) => `  walkfolio ${command.name()} ${example}`).join("\n")}`,
    );
}

export async function readStudyConfig<Schema extends z.ZodObject>(
  command: Command,
  schema: Schema,
): Promise<z.output<Schema>> {
  const flags = givenFlags(command, schema);
  const [path] = command.args;
  const file = path === undefined ? {} : await (await import("../config/config-file.js")).readConfigFile(path);
  const isSource = (key: string) => (SOURCE_KEYS as readonly string[]).includes(key);
  // A flag for the data replaces the file's source. Strategies given as flags drop the file's baseline, which named one
  // of its own.
  const isReplaced = (key: string) =>
    isSource(key) ? Object.keys(flags).some(isSource) : key === "baseline" && "strategies" in flags;
  const kept = Object.entries(file).filter(([key]) => key in schema.shape && !isReplaced(key));
  const isUnread = (key: string) => key in file && !(key in schema.shape) && !isReplaced(key);
  if (isUnread("moments") && !("symbols" in flags)) {
    throw new InputError(
      `${path} gives moments, and ${command.name()} needs prices. Add --prices FILE, or use optimize.`,
    );
  }
  // Only a frontier takes a list here. A single value was surely meant for a strategy, and would have no effect.
  const misplaced = ["tau", "targetReturn"].find((key) => isUnread(key) && typeof file[key] === "number");
  if (misplaced)
    throw new InputError(
      `${path}: ${misplaced} belongs to a strategy. Write it as NAME:${misplaced}=${file[misplaced]}.`,
    );
  const nameKey = (key: string) =>
    key in file && !(key in flags) ? `${path}: ${key}` : (flagOf(key, schema.shape[key]) ?? key);
  const config = parseOptions(schema, { ...Object.fromEntries(kept), ...flags }, nameKey);
  checkOutputs(config, path);
  return config;
}

/** Runs a study with a progress bar, with Ctrl-C heard, and with whatever a plugin prints kept off stdout. */
export async function runAttended<Result>(study: (context: RunContext) => Promise<Result>): Promise<Result> {
  const bar = createProgressBar();
  const onNote = (text: string) => {
    bar.clear();
    printNote(text);
  };
  const reportEarlyEnd = () => {
    onNote("error: The run ended early. A plugin called process.exit, or awaits something that never happens.");
    process.exitCode = 1;
  };
  process
    .once("exit", reportEarlyEnd)
    .prependOnceListener("uncaughtException", () => process.off("exit", reportEarlyEnd));
  process.on("SIGINT", () => {
    process.off("exit", reportEarlyEnd);
    onNote("Interrupted.");
    process.exit(130);
  });
  const { write } = process.stdout;
  process.stdout.write = process.stderr.write.bind(process.stderr);
  try {
    const result = await study({ onProgress: bar.update, onNote, heedsCtrlC: true });
    await heedSignals();
    return result;
  } finally {
    process.off("exit", reportEarlyEnd);
    process.stdout.write = write;
    bar.clear();
  }
}
