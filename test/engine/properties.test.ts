import fc from "fast-check";
import { Matrix, covariance as matrixCovariance } from "ml-matrix";
import { expect, it } from "vitest";
import { backtest, optimize, sweep } from "../../src/index.js";
import { randomStream } from "../../src/numerics/random.js";
import { METAHEURISTICS } from "../../src/optimize/metaheuristics/index.js";
import { SELECTION_STEPS } from "../../src/select/selection.js";
import { BUILT_IN_STRATEGIES } from "../../strategies/index.js";
import { runCli, tempFile } from "../support/cli.js";
import { csvOf, raggedTable, randomTable } from "../support/markets.js";

const QUICK = "population=12,iterations=12";
const DATES = raggedTable(0).dates;
const datedFile = (columns) =>
  tempFile(
    "side.csv",
    csvOf({
      dates: DATES,
      prices: Object.fromEntries(Object.entries(columns).map(([name, at]) => [name, DATES.map((_, day) => at(day))])),
    }),
  );
const WEIGHTS = datedFile({ A: (day) => (day % 7) / 10, E: (day) => (day % 3) / 10 });
const SIZES = datedFile({ A: (day) => 1 + (day % 7), E: (day) => 1 + (day % 3), COIN: () => 1 });
const REQUIRED = {
  fixed: "weights={B:0.4,E:0.3,F:0.2}",
  blend: 'parts={rp:0.5,"ew:trend=10":0.4}',
  "from-file": `path=${WEIGHTS}`,
  "dual-momentum": "top=2,safe=BILLS",
  rotation: "score={1w:2,4w:1},top=2,safe=BILLS",
  choose: "parts=[rp,ew:rebalance=4],over=1w",
};
const withKeys = ({ name, objective }) =>
  name in REQUIRED ? `${name}:${REQUIRED[name]}` : objective ? `${name}:${QUICK}` : name;
const FORECASTER = tempFile(
  "forecaster.mjs",
  `export default { name: "forecaster", stateless: true, allocate(window) {
    const { latest, values } = window.series("signal");
    const mean = window.mean.map((value) => value * latest.S + 1e-5 * values.S.length);
    const [own, safe] = [window.optimize({ objective: "markowitz", mean }), window.weightsOf("min-cvar")];
    return own.map((weight, i) => (weight + safe[i]) / 2);
  } };`,
);
/** Its values from the day `kept` on are other ones. */
const signalUpTo = (kept) => ({ signal: datedFile({ S: (day) => Math.sin(day < kept ? day : 3 * day) }) });

/** Every strategy, solver, estimator, selection step and kind of VaR. */
const EVERYTHING = [
  ...BUILT_IN_STRATEGIES.map(withKeys),
  ...Object.keys(METAHEURISTICS).map((solver) => `max-sharpe:solver=${solver},${QUICK}`),
  ...Object.keys(SELECTION_STEPS).map(
    (step) => `ew:select=${step}${["momentum", "sharpe"].includes(step) ? ",top=3" : ""}`,
  ),
  ...["historical", "monte-carlo", "bootstrap"].map((method) => `mean-var-pso:var=${method},simulations=100,${QUICK}`),
  ...[
    "covariance=ewma",
    "covariance=ledoit-wolf",
    "covariance=constant-correlation",
    "covariance=factor",
    "mean=ewma",
    "mean=bayes-stein",
    `mean=black-litterman,marketWeights=${SIZES},views=[{weights:{A:1,B:-1},return:0.1}]`,
    "maxTrackingError=0.2",
    "minInvested=0.5,maxWeight=0.1",
    "trend=20",
    "targetVolatility=0.1,maxLeverage=1.5",
    "returns=log",
    "distribution=best",
    "maxTurnover=0.2",
    "minWeight=-0.2",
  ].map((key) => `max-sharpe:${key}`),
  "buy-and-hold:weights={B:0.4,E:0.3,F:0.2}",
  "markowitz:tradeCostBps=5",
  FORECASTER,
  `de-mpt:maxHoldings=3,${QUICK}`,
];
const SIDE = { benchmark: "COIN", series: signalUpTo(DATES.length) };
const STUDY = { lookback: 40, rebalance: 15, costBps: 10, riskFree: 0.03, strategies: EVERYTHING, workers: 1, ...SIDE };
/** A failed strategy has no figures, and would equal any other that failed. */
const failuresOf = (rows) => rows.filter(({ status }) => status !== "ok");
const market = (seed) => raggedTable(seed);
const mapPrices = ({ dates, prices }, change) => ({
  dates,
  prices: Object.fromEntries(Object.entries(prices).map(([symbol, series]) => [symbol, change(series, symbol)])),
});

it("leaves earlier weights and returns bit-identical when the future is rewritten or cut off", async () => {
  const timing = fc.record({
    execution: fc.constantFrom("next-close", "same-close"),
    rebalance: fc.constantFrom(7, 15, "monthly", "week-end"),
    expanding: fc.boolean(),
    band: fc.constantFrom(0, 0.02),
  });
  const property = fc.asyncProperty(fc.nat(), fc.integer({ min: 70, max: 150 }), timing, async (seed, kept, keys) => {
    const whole = market(seed);
    const random = randomStream(seed);
    // Which dates are bars is known in advance, and the first of them after the past is left as it is.
    const noise = (price, row, symbol) =>
      price === null || (row > kept + 5 && symbol !== "COIN" && random.uniform() < 0.2)
        ? null
        : 50 + 100 * random.uniform();
    const rewritten = mapPrices(whole, (series, symbol) =>
      series.map((price, row) => (row < kept ? price : noise(price, row, symbol))),
    );
    const cut = { ...mapPrices(whole, (series) => series.slice(0, kept)), dates: whole.dates.slice(0, kept) };
    const pastOf = async (priceTable, lastTrade) => {
      const series = priceTable === whole ? SIDE.series : signalUpTo(kept);
      const { dates, strategies } = await backtest({ ...STUDY, ...keys, priceTable, series });
      const known = dates.filter((date) => date <= whole.dates[kept - 1]).length;
      expect(strategies.filter(({ error }) => error)).toEqual([]);
      expect(known).toBeGreaterThan(0);
      return strategies.map(({ name, returns, rebalances }) => ({
        name,
        returns: returns.slice(0, known),
        decisions: rebalances.filter(({ executed }) => executed <= lastTrade),
      }));
    };
    expect(await pastOf(rewritten, cut.dates.at(-1))).toEqual(await pastOf(whole, cut.dates.at(-1)));
    // A cut also removes the trade on its last bar, which no return follows.
    const beforeLast = (await backtest({ ...STUDY, strategies: "ew", priceTable: cut })).dates.at(-2);
    expect(await pastOf(cut, beforeLast)).toEqual(await pastOf(whole, beforeLast));
  });
  await fc.assert(property, { seed: 1, numRuns: 5, endOnFailure: true });
});

it("is bit-identical for any number of workers", async () => {
  const priceTable = market(1);
  const alone = await backtest({ ...STUDY, priceTable });
  expect(failuresOf(alone.strategies)).toEqual([]);
  for (const workers of [2, 4]) expect(await backtest({ ...STUDY, priceTable, workers })).toEqual(alone);

  const solved = async (workers) => {
    const inOneWindow = EVERYTHING.filter((spec) => !spec.startsWith("choose"));
    const { strategies } = await optimize({ ...SIDE, priceTable, strategies: inOneWindow, runs: 2, workers });
    expect(failuresOf(strategies)).toEqual([]);
    return strategies.map((strategy) => ({ ...strategy, runs: { ...strategy.runs, seconds: null } }));
  };
  expect(await solved(3)).toEqual(await solved(1));

  const grid = { lookback: [30, 40], costBps: [0, 20] };
  const swept = (workers) =>
    sweep({ ...STUDY, strategies: ["gmv", `de-mpt:${QUICK}`, "buy-and-hold"], priceTable, grid, seeds: 2, workers });
  const onOneThread = await swept(1);
  const trials = onOneThread.candidates.flatMap((candidate) => candidate.trials);
  expect(trials).toHaveLength(3 * 4 * 2);
  expect(failuresOf(trials)).toEqual([]);
  expect(await swept(3)).toEqual(onOneThread);
});

it("is bit-identical whichever strategies run beside it", async () => {
  const priceTable = market(2);
  const essence = ({ returns, rebalances, metrics, riskContributions, statistics }) => [
    returns,
    rebalances,
    metrics,
    riskContributions,
    statistics.sharpeInterval,
  ];
  // Without a start, all would wait for the one that is ready last.
  const study = { ...STUDY, priceTable, start: priceTable.dates[90] };
  const together = (await backtest(study)).strategies;
  expect(failuresOf(together)).toEqual([]);
  for (const [i, spec] of EVERYTHING.entries()) {
    const [alone] = (await backtest({ ...study, strategies: [spec] })).strategies;
    expect(essence(alone), spec).toEqual(essence(together[i]));
  }
});

it("prints the same bytes in any time zone, and others for another seed", async () => {
  const args = [
    "backtest",
    "--prices",
    tempFile("p.csv", csvOf(market(3))),
    "--lookback",
    "40",
    "--rebalance",
    "weekly",
    "--json",
  ];
  const zones = await Promise.all(
    ["UTC", "Pacific/Kiritimati", "America/Los_Angeles"].map((TZ) => runCli(args, { env: { TZ } })),
  );
  expect(new Set(zones.map(({ stdout }) => stdout)).size).toBe(1);
  const weightsOf = ({ stdout }) => JSON.parse(stdout).strategies[4].rebalances;
  expect(weightsOf(await runCli([...args, "--seed", "2"]))).not.toEqual(weightsOf(zones[0]));
});

it("changes nothing beyond rounding when one asset's prices are scaled", async () => {
  const strategies = BUILT_IN_STRATEGIES.map(({ name }) => name).filter(
    (name) => ![...Object.keys(REQUIRED), "mean-cvar-pso"].includes(name),
  );
  const property = fc.asyncProperty(fc.nat(), fc.constantFrom(1e-4, 0.37, 9025), async (seed, scale) => {
    const scaled = mapPrices(market(seed), (series, symbol) =>
      series.map((price) => price && price * (symbol === "B" ? scale : 1)),
    );
    const [expected, actual] = await Promise.all(
      [market(seed), scaled].map((priceTable) => backtest({ ...STUDY, strategies, priceTable })),
    );
    for (const [i, { name, returns }] of actual.strategies.entries()) {
      expect(returns.length, name).toBeGreaterThan(0);
      const worst = Math.max(...returns.map((value, bar) => Math.abs(value - expected.strategies[i].returns[bar])));
      // A search finds weights only to about the square root of the rounding in its objective.
      expect(worst, name).toBeLessThan(/pso|de-/.test(name) ? 1e-6 : 1e-11);
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 3, endOnFailure: true });
});

it("changes nothing beyond rounding when the columns are shuffled", async () => {
  const strategies = [
    ...EVERYTHING.filter((spec) => !/-pso|de-mpt|solver=/.test(spec)),
    "hrp:maxWeight=0.3",
    "gmv:select=cluster,clusterAlgorithm=k-means,minClusters=3",
  ];
  const property = fc.asyncProperty(fc.nat(), async (seed) => {
    const table = market(seed);
    const random = randomStream(seed);
    const columns = Object.entries(table.prices).map((column) => ({ column, draw: random.uniform() }));
    const prices = Object.fromEntries(columns.sort((a, b) => a.draw - b.draw).map(({ column }) => column));
    const [expected, actual] = await Promise.all(
      [table, { ...table, prices }].map((priceTable) => backtest({ ...STUDY, strategies, priceTable })),
    );
    for (const [i, { name, returns }] of actual.strategies.entries()) {
      expect(returns.length, name).toBeGreaterThan(0);
      const worst = Math.max(...returns.map((value, bar) => Math.abs(value - expected.strategies[i].returns[bar])));
      expect(worst, name).toBeLessThan(1e-9);
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 8, endOnFailure: true });
});

it("never gives a named holding another target than its own once it is listed", async () => {
  const weights = { A: 0.2, D: 0.1, E: 0.2, F: 0.1, G: 0.1, COIN: 0.1, BILLS: 0.2 };
  const property = fc.asyncProperty(
    fc.nat(),
    fc.constantFrom(1, 4, "monthly", "month-end"),
    async (seed, rebalance) => {
      const priceTable = market(seed);
      const { strategies } = await backtest({
        priceTable,
        lookback: 5,
        rebalance,
        strategies: { name: "fixed", weights },
      });
      expect(strategies[0].rebalances.length).toBeGreaterThan(4);
      for (const { decided, weights: target } of strategies[0].rebalances) {
        const isListed = ([symbol]) =>
          priceTable.prices[symbol].some((price, row) => price && priceTable.dates[row] <= decided);
        expect(target).toEqual(Object.fromEntries(Object.entries(weights).filter(isListed)));
      }
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 30, endOnFailure: true });
});

it("keeps an asset in the portfolio when a few of its prices are blanked", async () => {
  const rows = fc.uniqueArray(fc.integer({ min: 3, max: 79 }), { minLength: 1, maxLength: 6 });
  const property = fc.asyncProperty(
    fc.nat(),
    fc.constantFrom("A", "D", "COIN", "BILLS"),
    rows,
    async (seed, symbol, blanks) => {
      const priceTable = market(seed);
      for (const row of blanks) priceTable.prices[symbol][2 * row] = null;
      const { strategies } = await backtest({
        priceTable,
        lookback: 40,
        rebalance: 1,
        strategies: ["ew", "inverse-vol", "hrp"],
      });
      for (const { rebalances } of strategies) {
        expect(rebalances.length).toBeGreaterThan(20);
        for (const { weights } of rebalances) expect(weights[symbol]).toBeGreaterThan(0);
      }
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 20, endOnFailure: true });
});

it("gives wide windows, which share the sums of their common bars, the plain covariance on any thread", async () => {
  const priceTable = randomTable(4, { assets: 70, bars: 260, ragged: true });
  // An outlier that passes through the windows must leave no trace once it is gone.
  priceTable.prices.S1[30] *= 1e6;
  let worst = 0;
  const allocate = ({ returns, covariance }) => {
    const expected = matrixCovariance(new Matrix(returns.map((series) => [...series])).transpose());
    for (const [i, row] of covariance.entries()) {
      for (const [j, value] of row.entries()) {
        worst = Math.max(worst, Math.abs(value - expected.get(i, j)) / Math.sqrt(row[i] * covariance[j][j]));
      }
    }
    return {};
  };
  for (const timing of [{ rebalance: 7 }, { rebalance: "weekly", expanding: true }]) {
    const study = { priceTable, lookback: 100, ...timing };
    expect((await backtest({ ...study, strategies: [{ name: "spy", allocate }] })).strategies[0].status).toBe("ok");
    const [alone, threaded] = [1, 5].map((workers) => backtest({ ...study, strategies: ["gmv", "rp"], workers }));
    expect(failuresOf((await alone).strategies)).toEqual([]);
    expect(await threaded).toEqual(await alone);
    const cut = await backtest({ ...study, strategies: ["rp"], to: priceTable.dates[170] });
    expect(cut.strategies[0].returns).toEqual((await alone).strategies[1].returns.slice(0, cut.dates.length));
  }
  expect(worst).toBeGreaterThan(0);
  expect(worst).toBeLessThan(1e-13);
});
