import type { Command } from "commander";

export interface CommandEntry {
  name: string;
  summary: string;
  /** Loaded only when the command is named, which keeps every start quick. */
  load(): Promise<{ configure(command: Command): void | Promise<void> }>;
}

/** Lists the commands under `parent`, and loads the one that is run or whose help is asked for. */
export async function addCommands(parent: Command, entries: readonly CommandEntry[]): Promise<void> {
  for (const { name, summary, load } of entries) {
    const command = parent.command(name).description(summary);
    if (!process.argv.includes(name, 2)) continue;
    await import("./without-jit.js");
    await (await load()).configure(command);
  }
}
