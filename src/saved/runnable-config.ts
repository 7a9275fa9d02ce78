// Makes a run's config one that means the same in every folder.
import { existsSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { mapPaths } from "../config/paths.js";
import type { RecordedConfig } from "../config/recorded.js";
import type { StrategyInput } from "../config/schema.js";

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
  return mapPaths(config, (path, isOptional) => (isOptional && !existsSync(path) ? path : resolve(path)));
}
