// The public API. Whatever is here is a promise to every later release, so it is kept small.
export type { BacktestOptions, FrontierOptions, OptimizeOptions, OrdersOptions, SweepOptions } from "./api/studies.js";
export { backtest, frontier, optimize, orders, sweep } from "./api/studies.js";
export { InputError, RunError } from "./common/errors.js";
export type { RunOptions } from "./common/run-options.js";
export type { ResultWarning as Warning } from "./common/warning.js";
export type { Metrics } from "./evaluate/metrics.js";
export * from "./strategy.js";
export type { BacktestResult } from "./study/backtest/result.js";
export type { FrontierResult, OptimizeResult } from "./study/optimize/result.js";
export type { OrdersResult } from "./study/orders/result.js";
export type { SweepResult } from "./study/sweep/result.js";
