import type { Command } from "commander";
import { addCommands, type CommandEntry } from "../commands.js";

const COMMANDS: CommandEntry[] = [
  { name: "list", summary: "list the saved runs, oldest first", load: () => import("./list.js") },
  { name: "show", summary: "print a run as it was printed, or its config", load: () => import("./show.js") },
  { name: "remove", summary: "delete runs and give their space back", load: () => import("./remove.js") },
];

export function configure(command: Command): Promise<void> {
  return addCommands(command, COMMANDS);
}
