import type { Command } from "commander";
import * as z from "zod";
import { readConfigFile } from "../config/config-file.js";
import { cacheOptionFields } from "../data/cache/options.js";
import { serve } from "../ui/server.js";
import { addFlags, givenFlags, parseFlags } from "./flags.js";
import { print, printNote } from "./output.js";
import { stopOnSignal } from "./stopping.js";

const schema = z.object({
  port: z
    .int()
    .min(0)
    .max(65535)
    .optional()
    .meta({ description: "0 picks a free one (default: 8642, if it is free)", value: "N" }),
  open: z.boolean().default(true).meta({ description: "do not open the browser", flag: "no-open" }),
  db: cacheOptionFields.db,
  offline: cacheOptionFields.offline,
});

export function configure(command: Command): void {
  addFlags(command.argument("[CONFIG]", "a study file to start from"), schema).action(async (path?: string) => {
    const { port, open } = parseFlags(command, schema);
    const { port: _port, open: _open, ...flags } = givenFlags(command, schema);
    const address = await serve({ ...(path && (await readConfigFile(path))), ...flags }, port);
    stopOnSignal("Stopped.", 0);
    print(address);
    printNote("Open that address in a browser. Ctrl-C stops the server.");
    if (open)
      (await import("open")).default(address).then(
        (child) => child.on("error", () => {}),
        () => {},
      );
    await new Promise(() => {});
  });
}
