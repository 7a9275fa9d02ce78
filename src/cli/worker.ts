import { availableParallelism } from "node:os";
import type { Command } from "commander";
import * as z from "zod";
import { InputError } from "../common/errors.js";
import { queueField, sweepSchema } from "../config/schema.js";
import { threadsThatFit } from "../threads/address-space.js";
import { addFlags, parseFlags } from "./flags.js";
import { printNote } from "./output.js";
import { STOP_SIGNALS } from "./stopping.js";

const schema = z.object({
  queue: queueField.optional().meta({ description: "the Redis server (default: WALKFOLIO_QUEUE)" }),
  plugin: z
    .array(z.string().min(1))
    .optional()
    .meta({ description: "plugins that it may run besides the built-in strategies", value: "FILE", list: "spaces" }),
  workers: sweepSchema.shape.workers.meta({ description: "threads (default: one a core)", value: "N" }),
});

export function configure(command: Command): void {
  addFlags(command, schema).action(async () => {
    const { queue = process.env.WALKFOLIO_QUEUE, plugin = [], workers } = parseFlags(command, schema);
    if (!queue) throw new InputError("Name the queue with --queue redis://HOST, or in WALKFOLIO_QUEUE.");
    const { serveQueue } = await import("../queue/serve.js");
    const stop = new AbortController();
    // Stopping takes a few seconds at most, so a second signal does not cut it short.
    for (const signal of STOP_SIGNALS) process.on(signal, () => stop.abort());
    // The main thread runs no cells.
    const threads = Math.max(1, threadsThatFit((workers ?? availableParallelism()) + 1) - 1);
    await serveQueue({ queue, plugins: plugin, threads, signal: stop.signal, onNote: printNote });
    printNote("Stopped.");
  });
}
