import { describe, expect, it } from "vitest";
import { backtest, optimize, sweep } from "../../src/index.js";
import { runCli, tempFile, tempFolder } from "../support/cli.js";
import { codesOf, csvOf, randomTable, tableOf } from "../support/markets.js";
import { deviationOf, expectAll, portfolioReturns, returnsOf, total } from "../support/textbook.js";

const priceTable = randomTable(1, { assets: 5, bars: 120 });
const plugin = (allocate, rest = {}) => ({ name: "mine", stateless: true, allocate, ...rest });
const solve = async (strategy, study = {}) => {
  const result = await optimize({ priceTable, strategies: [strategy], ...study });
  const [{ weights, error }] = result.strategies;
  return { list: result.data.symbols.map((symbol) => weights[symbol] ?? 0), weights, error, result };
};
const targetsOf = async (prices, strategy, study = {}) => {
  const options = {
    priceTable: tableOf(prices),
    lookback: 3,
    rebalance: 1,
    execution: "same-close",
    maxStale: 1,
    ...study,
  };
  return (await backtest({ ...options, strategies: [strategy] })).strategies[0].rebalances.map(
    ({ weights }) => weights,
  );
};

describe("window.optimize", () => {
  it.each([
    ["gmv:maxWeight=0.3", { objective: "variance", maxWeight: 0.3 }],
    ["max-sharpe:minWeight=-0.5", { objective: "sharpe", minWeight: -0.5 }],
    ["min-cvar", { objective: "cvar" }],
    ["rp:covariance=ewma", { objective: "risk-parity", covariance: "ewma" }],
    ["mean-variance:minInvested=0,riskAversion=90", { objective: "markowitz", minInvested: 0, riskAversion: 90 }],
  ])("gives the weights of %s, on the window's estimates or on copies of them", async (spec, request) => {
    const { list } = await solve(spec);
    expect((await solve(plugin((window) => window.optimize(request)))).list).toEqual(list);
    expect((await solve(plugin(({ weightsOf }) => weightsOf(spec)))).list).toEqual(list);
    const given = plugin(({ optimize: run, mean, covariance }) => run({ mean, covariance, ...request }));
    expectAll((await solve(given)).list, list);
  });

  it("solves a forecast of the plugin's own, under the spec's constraints", async () => {
    const covariance = [
      [0.01, 0],
      [0, 0.04],
    ];
    const strategy = plugin((window) =>
      window.optimize({ objective: "sharpe", mean: { A: 0.01, B: 0.02 }, covariance }),
    );
    // Mean over variance is 1 and 0.5.
    expectAll((await solve(strategy, { symbols: ["A", "B"] })).list, [2 / 3, 1 / 3]);
    expectAll((await solve({ plugin: strategy, maxWeight: 0.6 }, { symbols: ["A", "B"] })).list, [0.6, 0.4]);
  });

  it.each([
    ["in place", (rows, i, row) => rows[i].set(row)],
    ["by other rows", (rows, i, row) => rows.splice(i, 1, row)],
  ])("solves the window's covariance as changed %s", async (_, change) => {
    const strategy = plugin(({ covariance, optimize: run }) => {
      change(covariance, 0, [0.01, 0]);
      change(covariance, 1, [0, 0.04]);
      return run({ objective: "variance", covariance });
    });
    expectAll((await solve(strategy, { symbols: ["A", "B"] })).list, [0.8, 0.2]);
  });

  it("searches for the best of a function", async () => {
    const wanted = [0.1, 0.2, 0, 0.3, 0.1];
    const distance = (weights) => total(wanted.map((weight, i) => (weights[i] - weight) ** 2));
    const nearest = await solve(plugin((window) => window.optimize({ minimize: distance, minInvested: 0 })));
    const invested = await solve(
      plugin((window) => window.optimize({ maximize: (weights) => -distance(weights), solver: "pso" })),
    );
    expectAll([...nearest.list, ...invested.list], [...wanted, ...wanted.map((weight) => weight + 0.06)], 5);
  });

  const diagonal = (change) => [0, 1, 2, 3, 4].map((i) => [0, 1, 2, 3, 4].map((j) => change(i, j) ?? Number(i === j)));
  it.each([
    [{ mean: [1, 2] }, /window.optimize: mean has 2 values for 5 assets/],
    [{ mean: [1, 2, Number.NaN, 4, 5] }, /mean of C is NaN/],
    [{ covariance: [[1]] }, /5 rows of 5 values/],
    [{ covariance: diagonal((i, j) => (i + j === 1 ? Number.NaN : undefined)) }, /covariance of A with B is NaN/],
    [{ covariance: diagonal((i, j) => (i === 0 && j === 1 ? 0.5 : undefined)) }, /not symmetric: A with B/],
    [{ covariance: diagonal((i, j) => (i + j === 1 ? 2 : undefined)) }, /not positive semi-definite/],
    [{ objective: "sharp" }, /no objective "sharp". Did you mean "sharpe"/],
    [{ objective: undefined, minimize: () => "low" }, /returned string, not a number/],
    [{ objective: undefined, minimize: () => 0, solver: "exact" }, /exact solver cannot honour/],
    [{ maxWieght: 1 }, /Did you mean "maxWeight"/],
    [{ trend: 5 }, /trend is a key of the whole strategy/],
  ])("says what is wrong with %j", async (request, message) => {
    const { error } = await solve(plugin((window) => window.optimize({ objective: "sharpe", ...request }))).catch(
      (error) => ({ error }),
    );
    expect(error.message).toMatch(message);
  });

  it("lets no strategy change another's answer, or use a window later", async () => {
    let kept: { weightsOf(spec: string): unknown };
    const vandal = plugin((window) => {
      kept = window;
      for (const values of [window.weightsOf("gmv"), window.optimize({ objective: "variance" }), window.cashReturns])
        values.fill(9);
      return {};
    });
    const study = { priceTable, lookback: 30, rebalance: 10, riskFree: 0.02 };
    const [alone, beside] = await Promise.all(
      [["gmv"], [vandal, "gmv"]].map((strategies) => backtest({ ...study, strategies })),
    );
    expect(beside.strategies[1].returns).toEqual(alone.strategies[0].returns);
    expect(() => kept.weightsOf("ew")).toThrow(/after that decision/);
  });
});

it("shows a series up to the decision, as copies", async () => {
  const series = { signal: tempFile("s.csv", "Date,Change,Price\n2024-01-01,-1.5,7\n2024-01-04,0,\n2024-01-05,3,9\n") };
  const seen = [];
  const allocate = (window) => {
    const { dates, values, latest } = window.series("signal");
    seen.push([
      dates.length,
      [...values.Change],
      latest,
      values.Change.buffer.byteLength,
      window.series("signal", 1).dates,
    ]);
    values.Change.fill(99);
    return {};
  };
  await targetsOf({ A: [1, 2, 3, 4, 5] }, plugin(allocate), { series });
  expect(seen).toEqual([
    [1, [-1.5], { Change: -1.5, Price: 7 }, 16, ["2024-01-01"]],
    [2, [-1.5, 0], { Change: 0, Price: 7 }, 32, ["2024-01-04"]],
  ]);
  await expect(
    solve(
      plugin((window) => window.series("signl")),
      { series },
    ),
  ).rejects.toThrow(/Did you mean "signal"/);
});

describe("a plugin's fields", () => {
  it("awaits setup on every thread, and hands on what it returns", async () => {
    const path = tempFile(
      "model.ts",
      `import * as z from "zod";
      export default { name: "model", stateless: true, options: z.object({ share: z.number() }),
        async setup({ share }) { await new Promise((done) => setTimeout(done, 20)); return { A: share }; },
        allocate: (_window: unknown, _options: unknown, model: object) => model };`,
    );
    const { strategies } = await backtest({
      priceTable,
      lookback: 5,
      rebalance: 1,
      workers: 2,
      strategies: `${path}:share=0.25`,
    });
    expect(new Set(strategies[0].rebalances.map(({ weights }) => weights.A))).toEqual(new Set([0.25]));
  });

  it.each([
    [() => Promise.reject(new Error("no model")), /Strategy mine: its setup failed: no model/],
    [() => new Promise(() => {}), /did not return within 0.2 s/],
  ])("stops at a setup that fails or hangs", (setup, message) =>
    expect(
      solve(
        plugin(() => ({}), { setup }),
        { timeLimit: 0.2 },
      ),
    ).rejects.toThrow(message),
  );

  it("warns of one that it does not know", async () => {
    const { result } = await solve({ name: "typo", statless: true, allocate: () => ({}) });
    expect(result.warnings).toMatchObject([
      { code: "unknown-field", message: expect.stringMatching(/"statless".*"stateless"/) },
    ]);
  });
});

it("takes moments as an object", async () => {
  const moments = {
    symbols: ["A", "B"],
    mean: Float64Array.of(0, 0),
    covariance: [
      [1, 0],
      [0, 3],
    ],
  };
  expectAll((await solve("gmv", { priceTable: undefined, moments })).list, [0.75, 0.25]);
  await expect(optimize({ moments: { ...moments, mean: [1] } })).rejects.toThrow(/moments: mean has 1 value/);
});

describe("overlays", () => {
  it("puts in cash what is not above its moving average", async () => {
    const prices = { UP: [5, 1, 2, 2], DOWN: [1, 3, 2, 2], LEVEL: [0.7, 0.1, 0.1, 2] };
    expect(await targetsOf(prices, "ew:trend=2")).toEqual([{ UP: 1 / 3 }]);
    await expect(targetsOf(prices, "ew:trend=4")).rejects.toThrow(/longer than the window of 3 prices/);
  });

  it("scales to a volatility, up to the leverage allowed, on a plugin too", async () => {
    const volatilityOf = ({ weights }) => Math.sqrt(252) * deviationOf(portfolioReturns(priceTable, weights));
    expect(volatilityOf(await solve("rp:targetVolatility=0.05"))).toBeCloseTo(0.05, 12);
    expect(
      volatilityOf(await solve({ plugin: plugin(() => ({ B: 1 })), targetVolatility: 0.4, maxLeverage: 5 })),
    ).toBeCloseTo(0.4, 12);
    const sums = await Promise.all(
      ["", ",maxLeverage=1.5"].map(async (more) => total((await solve(`gmv:targetVolatility=0.9${more}`)).list)),
    );
    expectAll(sums, [1, 1.5]);
  });

  it("judges a named holding that listed late by its own history", async () => {
    const A = priceTable.prices.A.map((price, bar) => (bar < 80 ? null : price));
    const late = { priceTable: { ...priceTable, prices: { ...priceTable.prices, A } } };
    const { weights, result } = await solve("fixed:weights.A=1,targetVolatility=0.05,trend=60", late);
    expect(weights.A).toBeCloseTo(0.05 / Math.sqrt(252) / deviationOf(returnsOf(A.slice(80))), 12);
    expect(codesOf(result)).toContain("overlay-skipped");
  });
});

describe("tactical rules", () => {
  it("holds the leaders while they beat cash", async () => {
    const prices = { A: [100, 99, 103, 1], B: [100, 99, 101.5, 1], C: [100, 99, 90, 1], SAFE: [100, 99, 150, 1] };
    // Cash grows by 2.01% over the window.
    const study = { riskFree: 0.5, periodsPerYear: 50 };
    expect(await targetsOf(prices, "dual-momentum:top=2,safe=SAFE", study)).toEqual([{ A: 0.5, SAFE: 0.5 }]);
    expect(await targetsOf(prices, "dual-momentum:top=2,safe=SAFE")).toEqual([{ A: 0.5, B: 0.5 }]);
    expect(await targetsOf(prices, "dual-momentum:top=4", study)).toEqual([{ A: 0.25, SAFE: 0.25 }]);
    await expect(targetsOf(prices, "dual-momentum:safe=SAFF")).rejects.toThrow(/no SAFF in the data/);
  });

  it("blends targets, short and levered ones too", async () => {
    const specs = ["gmv:minWeight=-1", "ew:targetVolatility=0.9,maxLeverage=2", "rp:select=momentum,top=2"];
    const parts = await Promise.all(specs.map(async (spec) => (await solve(spec)).list));
    const blend = await solve(`blend:parts={"${specs[0]}":0.5,"${specs[1]}":0.3,"${specs[2]}":0.2}`);
    expectAll(
      blend.list,
      parts[0].map((weight, i) => 0.5 * weight + 0.3 * parts[1][i] + 0.2 * parts[2][i]),
    );
  });

  it.each([
    ["blend:parts={rpp:1}", /Unknown strategy "rpp"/],
    ["blend:parts={rp:60,ew:40}", /parts.rp must be at most 1/],
    ['blend:select=complete,parts={"gmv:maxTurnover=0.1":1}', /a part has no holdings/],
    ['blend:select=complete,parts={"gmv:lookback=30":1}', /can have no lookback of its own/],
    ["blend:parts={track:1}", /needs --benchmark/],
  ])("refuses %s", (spec, message) => expect(solve(spec)).rejects.toThrow(message));

  it.each([
    "Date,A,B\n2024-01-04,0.5,0.25\n2024-01-06,,1\n",
    "date,symbol,weight\n2024-01-04,A,0.5\n2024-01-04,B,0.25\n2024-01-06,B,1\n",
  ])("follows a file of weights from their dates on", async (text) => {
    const prices = { A: [1, 2, 3, 4, 5, 6, 7], B: [1, 2, 3, 4, 5, 6, 7] };
    const strategy = { name: "from-file", path: tempFile("w.csv", text) };
    expect(await targetsOf(prices, strategy)).toEqual([{}, { A: 0.5, B: 0.25 }, { A: 0.5, B: 0.25 }, { B: 1 }]);
    await expect(targetsOf({ A: prices.A }, strategy)).rejects.toThrow(/there is no B in the data/);
  });

  it("sweeps their keys, each over the strategies that read it", async () => {
    const study = { priceTable, lookback: 30, rebalance: 10 };
    const { candidates } = await sweep({
      ...study,
      strategies: ["ew", "dual-momentum"],
      grid: ["top=1,2", "trend=0,20"],
    });
    expect(candidates.filter(({ metrics }) => metrics.cagr === null)).toEqual([]);
    expect(candidates).toHaveLength(2 + 4);
    for (const { strategy, values, metrics } of candidates)
      expect(metrics).toEqual(
        (await backtest({ ...study, strategies: { name: strategy, ...values } })).strategies[0].metrics,
      );
  });
});

it("finds the files of a study's strategies beside it, counts them as its data, and does not overwrite them", async () => {
  const folder = tempFolder();
  tempFile("p.csv", csvOf(priceTable), folder);
  const sectors = (last) => tempFile("sectors.csv", `symbol,sector\nA,Tech\nB,Tech\nC,Oil\nD,Oil\n${last}`, folder);
  const config = tempFile(
    "study.yaml",
    "prices: p.csv\nstrategies: ['ew:groupsFile=sectors.csv,maxGroupWeight=0.35']\n",
    folder,
  );
  const run = (...args) => runCli(["optimize", config, "--json", ...args]);
  sectors("E,Banks\n");
  const { strategies, data } = JSON.parse((await run()).stdout);
  expectAll(Object.values(strategies[0].weights), [0.175, 0.175, 0.175, 0.175, 0.3]);
  expect((await run("--report", sectors("E,Oil\n"))).stderr).toMatch(/would overwrite/);
  expect(JSON.parse((await run()).stdout).data.fingerprint).not.toBe(data.fingerprint);
  sectors("");
  expect((await run()).stderr).toMatch(/sectors.csv has no group for E/);
});

it.each([
  ["gmv:maxWeight=30", ["maxWeight=30 limits nothing. For 30%, write 0.3."]],
  ['blend:parts={"rp:maxWeight=5":1}', ["maxWeight=5 limits nothing. For 5%, write 0.05."]],
  ["gmv:maxTurnover=20", ["maxTurnover=20 limits nothing. For 20%, write 0.2."]],
  ["gmv:maxTurnover=1.5", []],
  ["gmv:minWeight=-1,maxWeight=2", []],
  ["gmv:maxInvested=3,maxWeight=2", []],
])("says whether a limit of %s looks like a percentage", async (spec, expected) => {
  const { warnings } = (await solve(spec)).result;
  expect(warnings.map(({ message }) => message)).toEqual(expected);
});

it.each([
  ["--start", "2015-13", 'a real date such as 2010-03-15, or a month or a year, not "2015-13"'],
  ["--strategy", "gmv:groups=sectors.csv", "A file goes in groupsFile."],
])("names the way out of %s %s", async (flag, value, message) =>
  expect((await runCli(["backtest", "--demo", flag, value])).stderr).toContain(message),
);
