// Under `ulimit -v`, runs the command again with flags that Node takes only as it starts.
import { once } from "node:events";
import { existsSync } from "node:fs";
import { constants } from "node:os";
import { addressSpaceLimit, flagsWithin, NO_GUARD_REGIONS } from "../threads/address-space.js";
import { STOP_SIGNALS } from "./stopping.js";

const MARK = "WALKFOLIO_RELAUNCHED";

/** Returns only if this process is to run the command itself. */
export async function relaunchIfLimited(): Promise<void> {
  if (process.env[MARK]) {
    delete process.env[MARK];
    // The first process cannot pass on a SIGKILL, but its end closes the channel.
    process.once("disconnect", () => process.kill(process.pid, "SIGTERM")).channel?.unref();
    return;
  }
  const limit = addressSpaceLimit();
  if (!Number.isFinite(limit) || !process.allowedNodeEnvironmentFlags.has(NO_GUARD_REGIONS)) return;

  const { spawn } = await import("node:child_process");
  const args = [...flagsWithin(limit), ...process.execArgv, ...process.argv.slice(1)];
  const child = spawn(process.execPath, args, {
    stdio: [...descriptors(), "ipc"],
    env: { ...process.env, [MARK]: "1" },
  });
  for (const signal of STOP_SIGNALS) process.on(signal, () => child.kill(signal));
  const [code, signal] = (await once(child, "exit")) as [number | null, NodeJS.Signals];
  process.exit(code ?? 128 + constants.signals[signal]);
}

/** The standard three, and those that an argument names as /dev/fd/N. */
function descriptors(): (number | "ignore")[] {
  const named = process.argv.flatMap((arg) => /\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(arg)?.[1] ?? []).map(Number);
  const passed = [0, 1, 2, ...named.filter((fd) => existsSync(`/dev/fd/${fd}`))];
  return Array.from({ length: Math.max(...passed) + 1 }, (_, fd) => (passed.includes(fd) ? fd : "ignore"));
}

/** The way out, for an error that comes from the limit. */
export function limitAdvice(message: string): string {
  if (!/WebAssembly.*memory/i.test(message) || !Number.isFinite(addressSpaceLimit())) return "";
  const flag = process.execArgv.includes(NO_GUARD_REGIONS)
    ? ""
    : `, or use Node 20.15 or later, which has ${NO_GUARD_REGIONS}`;
  return ` The address space is limited: raise "ulimit -v"${flag}.`;
}
