import { expect, it } from "vitest";
import { backtest, sweep } from "../../src/index.js";
import { runCli, tempFile } from "../support/cli.js";
import { codesOf, csvOf, randomTable } from "../support/markets.js";
import { average, deviationOf, normalCdf, sharpeOf } from "../support/textbook.js";

const priceTable = randomTable(1, { assets: 6, bars: 260, ragged: true });
const STUDY = { priceTable, lookback: 40, rebalance: 20, riskFree: 0.02 };

/** Runs one of a sweep's trials as a backtest of its own. */
async function alone(result, { strategy, values }, { subset, offset, seed }) {
  const { tau, maxWeight, ...studyKeys } = values;
  const strategies = [
    { name: strategy, ...(tau === undefined ? {} : { tau }), ...(maxWeight === undefined ? {} : { maxWeight }) },
  ];
  return (await backtest({ ...STUDY, ...studyKeys, ...result.subsets[subset], offset, seed, strategies }))
    .strategies[0];
}

it("gives each trial the figures of the same backtest run alone", async () => {
  const strategies = ["ew", "buy-and-hold", "mean-var-pso:iterations=5"];
  const grid = { lookback: [30, 50], costBps: [0, 50], tau: [0, 9] };
  const result = await sweep({ ...STUDY, strategies, grid, seeds: 2, offsets: 2, subsets: 2 });
  // Only the last strategy takes tau.
  expect(result.candidates).toHaveLength(4 + 4 + 8);
  for (const candidate of result.candidates) {
    expect(candidate.trials).toHaveLength(8);
    for (const trial of candidate.trials)
      expect(trial.metrics).toEqual((await alone(result, candidate, trial)).metrics);
  }
  expect(result.subsets.map(({ symbols }) => symbols.length)).toEqual([5, 5]);
  expect(result.subsets[0]).not.toEqual(result.subsets[1]);
});

it("loses no return of a file of returns", async () => {
  const { dates, prices } = randomTable(2, { assets: 4, bars: 200 });
  const series = Object.entries(prices).map(([symbol, levels]) => [
    symbol,
    levels.slice(1).map((level, i) => level / levels[i] - 1),
  ]);
  const returns = tempFile("r.csv", csvOf({ dates: dates.slice(1), prices: Object.fromEntries(series) }));
  const study = { returns, from: dates[20], lookback: 30, rebalance: 10, strategies: "gmv" };
  for (const subsets of [0, 2]) {
    const result = await sweep({ ...study, subsets });
    expect(result.candidates[0].trials).toHaveLength(Math.max(1, subsets));
    for (const { subset, from, metrics } of result.candidates[0].trials) {
      const expected = await backtest({ ...study, ...result.subsets[subset] });
      expect(from).toBe(expected.dates[0]);
      expect(metrics.sharpe).toBeCloseTo(expected.strategies[0].metrics.sharpe, 9);
    }
  }
});

it("starts all candidates on one date, and spreads offsets over one rebalance", async () => {
  const { candidates } = await sweep({
    ...STUDY,
    strategies: "gmv",
    grid: ["lookback=30,50", "execution=same-close,next-close"],
    offsets: 4,
  });
  const starts = [51, 56, 61, 66].map((bar) => priceTable.dates[bar]);
  expect(candidates.length).toBeGreaterThan(0);
  for (const { trials } of candidates) expect(trials.map(({ from }) => from)).toEqual(starts);
});

it("ranks by the median, lowest first where that is better", async () => {
  for (const [rankBy, sign] of [
    ["sharpe", -1],
    ["volatility", 1],
  ]) {
    const { candidates } = await sweep({ ...STUDY, strategies: ["ew", "gmv", "max-sharpe"], offsets: 3, rankBy });
    const medians = candidates.map(
      ({ trials }) => trials.map(({ metrics }) => metrics[rankBy]).sort((a, b) => a - b)[1],
    );
    expect(candidates.map(({ score }) => score.median)).toEqual(medians);
    expect(medians).toEqual(medians.toSorted((a, b) => sign * (a - b)));
  }
});

it("feeds its statistics with the candidates' own excess returns", async () => {
  const result = await sweep({ ...STUDY, strategies: "mean-var", grid: { tau: [0, 3, 30], maxWeight: [0.4, 1] } });
  const runs = await Promise.all(result.candidates.map((candidate) => alone(result, candidate, candidate.trials[0])));
  const excess = runs.map(({ returns }) => returns.map((value) => value - 0.02 / 252));

  // Bailey and Lopez de Prado (2014), equation 2. The normal quantiles of 1 - 1/6 and 1 - 1/(6e) are SciPy's.
  const [winner] = excess;
  const sharpe = sharpeOf(winner);
  const euler = 0.5772156649015329;
  const luckiest =
    deviationOf(excess.map((one) => sharpeOf(one))) * ((1 - euler) * 0.967421566101701 + euler * 1.5438425504501445);
  const moment = (power) => average(winner.map((value) => (value - average(winner)) ** power));
  const [skewness, kurtosis] = [moment(3) / moment(2) ** 1.5, moment(4) / moment(2) ** 2];
  const variance = (1 - skewness * sharpe + ((kurtosis - 1) / 4) * sharpe ** 2) / (winner.length - 1);
  expect(result.deflatedSharpe).toBeCloseTo(normalCdf((sharpe - luckiest) / Math.sqrt(variance)), 9);

  // Every way to take 8 of 16 blocks: is the best there in the lower half elsewhere?
  const blockOf = (bar) => Math.ceil((16 * (bar + 1)) / winner.length) - 1;
  const splits = [...new Array(1 << 16).keys()].filter((mask) => mask.toString(2).replaceAll("0", "").length === 8);
  const sharpesIn = (mask) => excess.map((one) => sharpeOf(one.filter((_, bar) => (mask >> blockOf(bar)) & 1)));
  const overfit = splits.map((mask) => {
    const [inSample, outOfSample] = [sharpesIn(mask), sharpesIn(~mask)];
    const delivered = outOfSample[inSample.indexOf(Math.max(...inSample))];
    return Number(outOfSample.filter((other) => other < delivered).length < 3);
  });
  expect(result.overfittingProbability).toBeCloseTo(average(overfit), 12);
});

it("varies dates and symbols, and then gives no probability of overfitting", async () => {
  const result = await sweep({ ...STUDY, strategies: "ew", grid: ["from=2024-01-01,2024-03-01", "symbols=A+B,B+C+D"] });
  expect(result.candidates).toHaveLength(4);
  for (const candidate of result.candidates) {
    const symbols = candidate.values.symbols.split("+");
    expect(candidate.metrics).toEqual(
      (await backtest({ ...STUDY, strategies: "ew", from: candidate.values.from, symbols })).strategies[0].metrics,
    );
  }
  expect(result.overfittingProbability).toBeNull();
  expect(codesOf(result)).toContain("different-periods");
});

it("ranks a failed candidate last and names it", async () => {
  const result = await sweep({ ...STUDY, strategies: "gmv", grid: { maxWeight: [0.01, 1] } });
  expect(result.candidates.map(({ trials }) => trials[0].status)).toEqual(["ok", "failed"]);
  expect(result.warnings.find(({ code }) => code === "strategy-failed").message).toMatch(
    /In 1 trial of 2: gmv.* failed on .*Raise maxWeight/,
  );
});

it.each([
  [{ grid: { lookbak: [1] } }, /grid's lookbak is no key.*Did you mean "lookback"/],
  [{ grid: { lookback: [1] } }, /grid's lookback must be at least 2/],
  [{ grid: { maxWeight: ["x"] } }, /maxWeight must be a number/],
  [{ grid: { lookback: [40, 900] } }, /Too little history/],
  [{ grid: { optimize: [30] } }, /must be a multiple/],
  [{ grid: ["lookback"] }, /is not KEY=VALUES/],
  [{ grid: ["lookback=2..2000", "rebalance=1..2000"] }, /over the limit of 200,000/],
  [{ seeds: 10_000, subsets: 10_000 }, /over the limit of 200,000/],
  [{ offsets: 21 }, /more than the 20 bars between two decisions/],
])("refuses %j", (options, message) =>
  expect(sweep({ ...STUDY, strategies: "gmv", ...options })).rejects.toThrow(message),
);

it("closes with a command that keeps the cache's flags, and the winner's value of a study key", async () => {
  const db = tempFile("other.db", "");
  const flags = "--demo --strategy ew --strategy gmv --rebalance 120 --offline --no-save --grid costBps=50,5";
  const { stdout } = await runCli(["sweep", ...flags.split(" "), "--db", db]);
  const command = stdout.split("\n").find((line) => line.startsWith("walkfolio backtest"));
  for (const flag of ["--offline", `--db ${db}`, "--cost-bps 5"]) expect(command).toContain(` ${flag} `);
});
