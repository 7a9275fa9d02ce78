// Makes a run's config one that means the same in every folder.
import { existsSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { metaOf } from "../common/options.js";
import type { RecordedConfig } from "../config/recorded.js";
import { configFields, type StrategyInput } from "../config/schema.js";
import { namesFile } from "../study/backtest/benchmark.js";

/** The keys of a study that may hold what a config file cannot. */
export interface StudyInputs {
  prices?: string[];
  returns?: string;
  priceTable?: unknown;
  strategies?: StrategyInput[];
}

/** False when the data came through a pipe, or it or a strategy was an object in memory. */
export function canRunAgain({ prices = [], returns, priceTable, strategies = [] }: StudyInputs): boolean {
  const isPipe = (path: string) => path === "-" || statSync(path, { throwIfNoEntry: false })?.isFIFO();
  const isObject = (input: StrategyInput) =>
    typeof input === "object" && ("allocate" in input || "objective" in input || typeof input.plugin === "object");
  return priceTable === undefined && !(returns ? [returns] : prices).some(isPipe) && !strategies.some(isObject);
}

export function withAbsolutePaths(config: RecordedConfig): RecordedConfig {
  return Object.fromEntries(Object.entries(config).map(([key, value]) => [key, locate(key, value)]));
}

function locate(key: string, value: unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => locate(key, item));
  if (typeof value === "object" && value !== null) {
    const inner = key === "strategies" ? "plugin" : key === "grid" ? "symbols" : "";
    return inner in value ? { ...value, [inner]: locate(inner, (value as RecordedConfig)[inner]) } : value;
  }
  if (typeof value !== "string") return value;
  if (key === "symbols")
    return value.replace(/(?<=(?:^|\+)@)[^+]+/g, (list) => (existsSync(list) ? resolve(list) : list));
  return isPath(key, value) ? resolve(value) : value;
}

function isPath(key: string, value: string): boolean {
  if (key === "plugin") return true;
  if (key === "benchmark") return namesFile(value);
  if (value === "-" || (key === "fundamentals" && value === "yahoo")) return false;
  return key in configFields && metaOf(configFields[key as keyof typeof configFields]).path === true;
}
