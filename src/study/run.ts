import { hasCode } from "../common/warning.js";
import type { BacktestRun } from "./backtest/result.js";
import type { FrontierResult, OptimizeResult } from "./optimize/result.js";
import type { SweepResult } from "./sweep/result.js";

/** What a study leaves: the thing that is printed, drawn, exported and saved. */
export type Run = BacktestRun | OptimizeResult | FrontierResult | SweepResult;

export function hasFailures(run: Run): boolean {
  return run.warnings.some((warning) => hasCode(warning, "strategy-failed"));
}
