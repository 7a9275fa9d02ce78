import { existsSync, statSync } from "node:fs";
import { availableParallelism } from "node:os";
import { pathToFileURL } from "node:url";
import type { Tinypool } from "tinypool";
import { packagePath } from "../common/package.js";
import { threadsThatFit } from "./address-space.js";

export async function createPool(threads: number, startedAtOnce = threads): Promise<Tinypool> {
  const { Tinypool } = await import("tinypool");
  const filename = pathToFileURL(packagePath("dist", "worker.js")).href;
  return new Tinypool({ filename, minThreads: startedAtOnce, maxThreads: threads, execArgv: [] });
}

/** Prices of this size take about as long to read as a thread takes to start, and make a job that wants one. */
const BYTES_WORTH_A_HEAD_START = 3e6;

let early: Tinypool | undefined;

/** Starts one thread while a large file is read. Only for the command line, whose exit ends it if it is not used. */
export async function giveHeadStart(files: readonly string[], workers: number | undefined): Promise<void> {
  const sizeOf = (path: string) => (existsSync(path) ? statSync(path).size : 0);
  const threads = threadsThatFit(workers ?? availableParallelism());
  if (threads < 2 || files.reduce((total, path) => total + sizeOf(path), 0) < BYTES_WORTH_A_HEAD_START) return;
  early = await createPool(threads - 1, 1);
  early.on("error", () => {});
}

/** A pool of at least so many threads, which the caller must destroy. */
export async function takePool(threads: number): Promise<Tinypool> {
  const pool = early ?? (await createPool(threads));
  early = undefined;
  return pool;
}
