import {
  type Allocation,
  type BacktestOptions,
  type BacktestResult,
  backtest,
  defineStrategy,
  type FrontierOptions,
  type FrontierResult,
  frontier,
  hierarchicalRiskParity,
  InputError,
  type Metrics,
  type OptimizeOptions,
  type OptimizeRequest,
  type OptimizeResult,
  optimize,
  type RandomSource,
  RunError,
  type RunOptions,
  type Series,
  type Strategy,
  type SweepOptions,
  type SweepResult,
  sweep,
  type Warning,
  type Window,
} from "walkfolio";
import forecast from "./plugin.js";

const data = { prices: "bars.csv", symbols: ["AAA", "BBB", "CCC"], series: { rates: "rates.csv" } };
const request: OptimizeRequest = { objective: "markowitz", riskAversion: 30, maxWeight: 0.8 };
const toss = (random: RandomSource): boolean => random() < 0.5;
const rowsOf = (series: Series): number => series.dates.length;
const mixed: Strategy = {
  name: "mixed",
  allocate(window: Window): Allocation {
    if (rowsOf(window.series("rates")) > 10) return "hold";
    return toss(window.random) ? window.optimize(request) : hierarchicalRiskParity(window.covariance);
  },
};
const first = defineStrategy({ name: "first", needsWindow: false, buysOnce: true, allocate: () => ({ AAA: 0.9 }) });

const notes: string[] = [];
const run: RunOptions = { signal: new AbortController().signal, onProgress() {}, onNote: (note) => notes.push(note) };
const savings: BacktestOptions = {
  ...data,
  lookback: "4w",
  rebalance: "month-end",
  initial: 10_000,
  contribute: 250,
  fee: 0.004,
  riskFree: "rates.csv",
  rateUnit: "percent",
  benchmark: "IDX",
  strategies: [mixed, first, { plugin: forecast, recent: 5 }, { name: "rp", trend: 10 }],
};
const oneWindow: OptimizeOptions = { ...data, strategies: ["gmv:covariance=constant-correlation", "hrp"] };
const curve: FrontierOptions = { ...data, strategies: "markowitz:maxWeight=0.8", points: 3 };
const grid: SweepOptions = { ...data, lookback: 20, rebalance: 10, strategies: "ew", grid: { trend: [0, 10] } };

const walked: BacktestResult = await backtest(savings, run);
const solved: OptimizeResult = await optimize(oneWindow);
const traced: FrontierResult = await frontier(curve);
const swept: SweepResult = await sweep(grid);
const refused = await backtest({ ...data, start: "2020-01-01" }).catch((error: unknown) => error);

const metrics: Metrics = walked.strategies[0].metrics;
const sharpe: number | null = metrics.sharpe;
const finalValue: number | undefined = walked.strategies[0].money?.finalValue;
const own: Warning = { code: "my-own-code", message: "A program may add its own." };
const codes: string[] = [own, ...walked.warnings].map(({ code }) => code);
const isOld = walked.warnings.some(({ code }) => code === "old-prices");

const read = { sharpe, finalValue, code: codes[0], isOld };
console.log(JSON.stringify([walked, solved, traced, swept, read, refused instanceof InputError, refused instanceof RunError]));
