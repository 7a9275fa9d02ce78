import { backtestVar } from "../../../src/evaluate/statistics/backtest-var.js";
import { compareSharpeRatios } from "../../../src/evaluate/statistics/compare-sharpe.js";
import { normalQuantile } from "../../../src/numerics/normal.js";
import { randomStream } from "../../../src/numerics/random.js";

/** Each process turns correlated standard normal shocks, one a series, into returns of mean 0 and variance 1. */
export const PROCESSES = {
  normal: () => (shocks) => shocks,
  "fat tails": (random) => (shocks) => {
    // Student's t with 4 degrees of freedom.
    const chiSquared = -2 * Math.log((1 - random.uniform()) * (1 - random.uniform()));
    return shocks.map((shock) => shock * Math.sqrt(2 / chiSquared));
  },
  "left skew": () => (shocks) => {
    const growth = Math.exp(0.25);
    return shocks.map((shock) => (Math.sqrt(growth) - Math.exp(shock / 2)) / Math.sqrt(growth * (growth - 1)));
  },
  GARCH: () => {
    const variances = [];
    return (shocks) =>
      shocks.map((shock, i) => {
        const variance = variances[i] ?? 1;
        variances[i] = 0.02 + (0.88 + 0.1 * shock * shock) * variance;
        return shock * Math.sqrt(variance);
      });
  },
  "AR(1) 0.3": () => {
    let last = [];
    return (shocks) => {
      last = shocks.map((shock, i) => (i < last.length ? 0.3 * last[i] + Math.sqrt(0.91) * shock : shock));
      return last;
    };
  },
};

/** Series with these true yearly Sharpe ratios and unequal volatilities. */
export function simulateReturns({ process = "normal", bars, periodsPerYear, sharpes, correlation = 0.5 }, random) {
  const step = PROCESSES[process](random);
  const series = sharpes.map(() => new Float64Array(bars));
  for (let bar = -100; bar < bars; bar++) {
    const common = Math.sqrt(correlation) * random.normal();
    const values = step(sharpes.map(() => common + Math.sqrt(1 - correlation) * random.normal()));
    if (bar < 0) continue;
    for (let i = 0; i < series.length; i++) {
      series[i][bar] = 0.01 * (1 + i) * (values[i] + sharpes[i] / Math.sqrt(periodsPerYear));
    }
  }
  return series;
}

/** How often a 5% test finds any series unlike the first, and how often the first one's 95% interval is right. */
export function sharpeTestRates(market, runs, resamples) {
  let rejected = 0;
  let covered = 0;
  for (let run = 0; run < runs; run++) {
    const random = randomStream(JSON.stringify(market), run);
    const excessReturns = simulateReturns(market, random);
    const { periodsPerYear, sharpes } = market;
    const { series } = compareSharpeRatios({ excessReturns, baseline: 0, periodsPerYear, random, resamples });
    if (series.slice(1).some(({ adjustedPValue }) => adjustedPValue <= 0.05)) rejected++;
    const [low, high] = series[0].interval;
    if (low <= sharpes[0] && sharpes[0] <= high) covered++;
  }
  return { rejected: rejected / runs, covered: covered / runs };
}

/** How often each 5% test rejects a constant normal VaR that is `understated` times too small. */
export function varTestRates({ process = "normal", bars, confidence, understated = 1 }, runs) {
  const forecast = new Float64Array(bars).fill((0.01 * normalQuantile(confidence)) / understated);
  const rejected = { kupiec: 0, independence: 0, conditionalCoverage: 0 };
  for (let run = 0; run < runs; run++) {
    const [returns] = simulateReturns({ process, bars, periodsPerYear: 252, sharpes: [0] }, randomStream("VaR", run));
    const result = backtestVar(returns, forecast, confidence);
    for (const name of Object.keys(rejected)) if (result[name].pValue <= 0.05) rejected[name] += 1 / runs;
  }
  return rejected;
}
