import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { backtestSchema } from "../../src/config/schema.js";
import { backtest, frontier, optimize, orders, sweep } from "../../src/index.js";
import { sourceOf } from "../../src/study/data/source.js";
import { loadWithStandIns } from "../../src/study/data/stand-ins/load.js";
import { draftOf, keysOf } from "../../src/ui/drafts.js";
import { runCli, tempFile, tempFolder } from "../support/cli.js";
import {
  codesOf,
  csvOf,
  monthEnds,
  pricesFrom,
  raggedTable,
  randomTable,
  tableOf,
  weekdays,
} from "../support/markets.js";
import { expectAll } from "../support/textbook.js";
import { type StandIn, stock, useYahoo } from "../support/yahoo-server.js";

const _ = null;
const AT_ONCE = { rebalance: 1, start: "first", execution: "same-close" };
const hold = (symbol, study) =>
  backtest({ ...AT_ONCE, symbols: [symbol], strategies: [`fixed:weights.${symbol}=1`], ...study });
const returnsOf = async (symbol, study) => (await hold(symbol, study)).strategies[0].returns;
const fileOf = (columns) => tempFile("prices.csv", csvOf(tableOf(columns)));
const days = weekdays(300);
const FREE = "spread=0,expense=0";

/** P gains 10%, loses 10% and gains 2%. A then loses 5% and gains 10%. */
const PRICES = { A: [_, _, _, 20, 19, 20.9], P: [100, 110, 99, 100.98, 103, 104] };
const SPLICED = [0.1, -0.1, 0.02, -0.05, 0.1];
const BASIC = { priceTable: tableOf(PRICES), backfill: { A: "P" } };

describe("--backfill", () => {
  it("gives the proxy's returns up to the first common close, and says so", async () => {
    const { strategies, data } = await hold("A", BASIC);
    expectAll(strategies[0].returns, SPLICED);
    expect(data.symbols).toEqual(["A"]);
    expect(data.backfills).toEqual([{ symbol: "A", proxy: "P", from: days[0], to: days[3], fit: null }]);
  });

  it("passes over the asset's prices before that close, and the proxy's dates after it", async () => {
    const priceTable = tableOf({ A: [_, 7, 20, _, 22], P: [100, _, 105, 106, 107] });
    const { strategies, dates } = await hold("A", { ...BASIC, priceTable });
    expect(dates).toEqual([days[2], days[4]]);
    expectAll(strategies[0].returns, [0.05, 0.1]);
  });

  it("makes a proxy an asset only if it is named as one", async () => {
    const study = {
      ...BASIC,
      ...AT_ONCE,
      priceTable: tableOf({ ...PRICES, B: [1, 2, 3, 4, 5, 6] }),
      lookback: 3,
      strategies: ["ew"],
    };
    const weightsOf = async (more) => (await backtest({ ...study, ...more })).strategies[0].rebalances[0].weights;
    expect(await weightsOf({})).toEqual({ A: 0.5, B: 0.5 });
    expect(await weightsOf({ strategies: ["ew", "fixed:weights.P=1"], benchmark: "P" })).toEqual({ A: 0.5, B: 0.5 });
    expect(await weightsOf({ symbols: ["A", "P"] })).toEqual({ A: 0.5, P: 0.5 });
  });

  it("follows a chain, and lists each link as far as it is used", async () => {
    const priceTable = tableOf({ A: [_, _, _, 10, 11], B: [_, 50, 60, 30, 31], C: [4, 5, 6, 7, 8] });
    const { strategies, data } = await hold("A", { priceTable, backfill: ["A=B", "B=C"] });
    expectAll(strategies[0].returns, [0.25, 0.2, -0.5, 0.1]);
    expect(data.backfills.map(({ symbol, to }) => [symbol, to])).toEqual([
      ["A", days[3]],
      ["B", days[1]],
    ]);
  });

  it("measures the fit after the splice", async () => {
    // Deviations from the means are 0.1 x (1, -1, 1, -1) and 0.1 x (2, -2, 0, 0), over four years.
    const prices = { A: [_, ...pricesFrom([0.1, -0.1, 0.1, -0.1])], P: [90, ...pricesFrom([0.2, -0.2, 0, 0])] };
    const dates = [2015, 2016, 2017, 2018, 2019, 2020].map((year) => `${year}-12-31`);
    const { fit } = (await hold("A", { ...BASIC, priceTable: { dates, prices } })).data.backfills[0];
    expect([fit.from, fit.to]).toEqual(["2016-12-31", "2020-12-31"]);
    expectAll(
      [fit.volatility, fit.proxyVolatility, fit.correlation, fit.yearlyDifference],
      [Math.sqrt(0.04 / 3), Math.sqrt(0.08 / 3), Math.SQRT1_2, 0.96 ** 0.25 - 0.9801 ** 0.25],
    );
  });

  it("serves dates in which the asset, or the proxy, has no price", async () => {
    const returns = fileOf({ A: [_, _, _, _, -0.05, 0.1], P: [_, 0.1, -0.1, 0.02, _, _] });
    const prices = [fileOf({ ...PRICES, P: [100, 110, 99, 100.98, _, _] })];
    for (const source of [{ prices }, { returns }]) {
      const study = { ...source, backfill: { A: "P" } };
      expectAll(await returnsOf("A", study), SPLICED);
      expectAll(await returnsOf("A", { ...study, to: days[2] }), [0.1, -0.1]);
      const late = await hold("A", { ...study, from: days[source.returns ? 5 : 4] });
      expectAll(late.strategies[0].returns, [0.1]);
      expect(late.data.backfills).toBeUndefined();
    }
  });

  it("finds faults in a proxy only up to the splice", async () => {
    const { A, B } = randomTable(1, { assets: 2, bars: 120 }).prices;
    const withSpike = (bar) => tableOf({ A: [...A].fill(_, 0, 60), P: B.with(bar, 5 * B[bar]) });
    expect(codesOf(await hold("A", { ...BASIC, priceTable: withSpike(90) }))).toEqual([]);
    expect(codesOf(await hold("A", { ...BASIC, priceTable: withSpike(30) }))).toEqual(["price-spike"]);
  });

  it("matches a monthly proxy by its months, however it is stamped", async () => {
    const A = days
      .slice(0, 87)
      .map((date) => (date < "2024-02-15" ? _ : date < "2024-03" ? 10 : date < "2024-04" ? 12 : 9));
    const monthly = "Date,P\n2023-12-01,100\n2024-01-01,110\n2024-02-01,99\n2024-03-01,98\n";
    const study = { prices: [fileOf({ A }), tempFile("p.csv", monthly)], backfill: { A: "P" } };
    await expect(hold("A", study)).rejects.toThrow("Pass --frequency monthly");
    expectAll(await returnsOf("A", { ...study, frequency: "monthly" }), [0.1, -0.1, 0.2, -0.25]);
  });

  it("converts the proxy from its own currency", async () => {
    const study = {
      priceTable: tableOf({ A: [_, 10, 11], P: [100, 110, 110] }),
      backfill: { A: "P" },
      currency: "USD",
      fx: fileOf({ EUR: [1, 0.8, 0.8], GBP: [0.5, 0.5, 0.25] }),
      fxBase: "USD",
    };
    // The euro gains 25% on the first day, and the pound 100% on the second.
    expectAll(await returnsOf("A", { ...study, currencies: { A: "GBP", P: "EUR" } }), [0.375, 1.2]);
    // A proxy that is not named is in its asset's currency.
    expectAll(await returnsOf("A", { ...study, currencies: { A: "EUR" } }), [0.375, 0.1]);
    const partly = await hold("A", { ...study, currencies: { P: "EUR" } });
    expectAll(partly.strategies[0].returns, [0.375, 0.1]);
    expect(partly.warnings.find(({ code }) => code === "currency-assumed").symbols).toEqual(["A"]);
  });

  it("warns of a rule that has no effect", async () => {
    const priceTable = tableOf({
      A: days.slice(0, 40).map((_date, i) => 100 + i),
      P: days.slice(0, 40).map((_date, i) => (i < 30 ? _ : 100 + i)),
    });
    expect(codesOf(await hold("A", { priceTable, backfill: { A: "P" } }))).toEqual(["stand-in-unused"]);
    expect(codesOf(await hold("A", { priceTable, backfill: { P: "A" } }))).toEqual(["stand-in-unused"]);
  });
});

describe("--synthetic", () => {
  const priceTable = tableOf({ U: [100, 110, 99] });
  const fund = (keys, more) => hold("F", { priceTable, synthetic: `F=U:${keys}`, ...more });

  it.each([
    ["leverage=3", 3, 2 * 0.04 + 2 * 0.005 + 0.0095],
    ["leverage=2,spread=0.01,expense=0", 2, 0.04 + 0.01],
    ["leverage=0.5", 0.5, -0.5 * 0.04 + 0.0095],
    ["leverage=-1", -1, -2 * 0.04 + 0.0095],
  ])("%s pays its rate, spread and expense", async (keys, leverage, cost) => {
    const result = await fund(keys, { riskFree: 0.04 });
    expectAll(
      result.strategies[0].returns,
      [0.1, -0.1].map((value) => leverage * value - cost / 252),
    );
    expect(result.data.synthetics).toMatchObject([
      { symbol: "F", underlying: "U", leverage, from: days[0], to: days[2] },
    ]);
    expect(codesOf(result)).toEqual([]);
  });

  it("borrows at the rate known at the close before, and warns of none", async () => {
    const dated = await fund(`leverage=2,${FREE}`, { riskFree: fileOf({ DTB3: [2.52, 5.04, 9] }) });
    expectAll(dated.strategies[0].returns, [0.1999, -0.2002]);
    expect(codesOf(await fund("leverage=2"))).toEqual(["synthetic-zero-rate"]);
    await expect(fund("leverage=2", { riskFree: fileOf({ DTB3: [_, 5, 5] }) })).rejects.toThrow(
      `Pass --from ${days[1]}`,
    );
  });

  it("resets on the source's bars, before --frequency", async () => {
    const U = pricesFrom([0, 0, 0, 0, 0.1, -0.1, 0, 0, 0]);
    const weekly = await fund("leverage=2,spread=0,expense=0.0252", {
      priceTable: tableOf({ U }),
      frequency: "weekly",
      periodsPerYear: 52,
    });
    expectAll(weekly.strategies[0].returns, [1.1999 * 0.7999 * 0.9999 ** 3 - 1]);
    const monthly = await fund("leverage=2,spread=0,expense=0", {
      priceTable: { ...priceTable, dates: monthEnds(3) },
      riskFree: 0.12,
    });
    expectAll(monthly.strategies[0].returns, [0.19, -0.21]);
    expect(codesOf(monthly)).toContain("synthetic-slow-reset");
  });

  it("loses everything and no more, and does not come back", async () => {
    const study = { priceTable: tableOf({ U: [100, 60, 90, 95], B: [1, 1, 1, 1.1] }), symbols: ["F", "B"] };
    const half = await fund("leverage=3", {
      ...study,
      strategies: ["fixed:weights={F:0.5,B:0.5}"],
      rebalance: "never",
    });
    expectAll(half.strategies[0].returns, [-0.5, 0, 0.1]);
    expect(codesOf(half)).toContain("synthetic-wiped-out");
    expect((await fund("leverage=3", study)).strategies[0].metrics.totalReturn).toBe(-1);
  });

  it("is leveraged in its own currency, and then converted", async () => {
    const keys = { currency: "USD", currencies: { U: "EUR" }, fx: fileOf({ USD: [1, 1.5, 1.5] }), fxBase: "EUR" };
    expectAll((await fund(`leverage=2,${FREE}`, keys)).strategies[0].returns, [1.2 * 1.5 - 1, -0.2]);
    expect(codesOf(await fund("leverage=2", { ...keys, riskFree: 0.01 }))).toContain("synthetic-foreign-rate");
  });

  it("can rest on a backfill, stand in for a real fund, and be the benchmark", async () => {
    const { strategies, data } = await hold("REAL", {
      priceTable: tableOf({ ...PRICES, REAL: [_, _, _, _, 10, 13] }),
      backfill: { A: "P", REAL: "F" },
      synthetic: { F: `A:leverage=2,${FREE}` },
      benchmark: "F",
    });
    expectAll(strategies[0].returns, [0.2, -0.2, 0.04, -0.1, 0.3]);
    expectAll(strategies[1].returns, [0.2, -0.2, 0.04, -0.1, 0.2]);
    expect([data.symbols, data.synthetics.map(({ to }) => to)]).toEqual([["REAL"], [days[5]]]);
  });

  it("keeps its keys together in the page's form", () => {
    const synthetic = { F: "U:leverage=2,spread=0", G: "tiingo:U:leverage=3" };
    const keys = keysOf(draftOf({ demo: true, synthetic, strategies: [] }));
    expect(backtestSchema.shape.synthetic.parse(keys.synthetic)).toEqual(synthetic);
  });
});

describe("opens, volumes and distributions", () => {
  const longFile = (rows) =>
    tempFile(
      "long.csv",
      `date,symbol,open,close,adj_close,volume,dividend\n${rows.map(([day, ...rest]) => [days[day], ...rest]).join("\n")}\n`,
    );
  const proxy = [
    [0, "P", 100, 100, 98, 5, 0],
    [1, "P", 98, 98, 98, 5, 2],
    [2, "P", 102.9, 107.8, 107.8, 5, 0],
  ];
  const asset = [
    [1, "A", 10, 10, 9.5, 5, 0],
    [2, "A", 11.4, 9.5, 9.5, 5, 0.5],
  ];
  const study = {
    prices: [longFile([...proxy, ...asset])],
    backfill: { A: "P" },
    synthetic: { F: `P:leverage=2,${FREE}` },
  };

  it("are the proxy's before the splice; a synthetic fund's opens are leveraged, and it pays nothing", async () => {
    const config = backtestSchema.parse(study);
    const wanted = { study: ["A", "F"], named: [] };
    const { panel } = await loadWithStandIns(sourceOf(config), wanted, config, ["opens", "yields"], { cells: [] });
    expectAll([...panel.yields], [0, 0, 2 / 98, 0, 0.5 / 9.5, 0]);
    expectAll([...panel.opens.slice(4)], [98 * 1.2, 98 * 1.1]);
  });

  it("are taxed as income", async () => {
    const taxed = { ...study, initial: 98, taxIncome: 0.5, taxShort: 0, taxLong: 0 };
    // The proxy pays 2 of 100, and then the asset 0.5 of 10.
    expectAll([(await hold("A", taxed)).strategies[0].money.afterTax], [98 - 0.5 * (1.96 + 4.9)], 9);
    expectAll([(await hold("F", taxed)).strategies[0].money.afterTax], [98 * 1.2], 9);
    const prices = [longFile(asset), fileOf({ P: [100, 98, 99] })];
    await expect(hold("A", { ...taxed, prices })).rejects.toThrow("those of A are its proxy's, P.");
  });

  it("are required of a proxy, and --impact is refused", async () => {
    const prices = [longFile(asset), fileOf({ P: [100, 98, 99] })];
    await expect(hold("A", { ...study, prices, execution: "next-open" })).rejects.toThrow(
      "none for P, which gives A its prices",
    );
    for (const symbol of ["A", "F"])
      await expect(hold(symbol, { ...study, impact: 1, initial: 100 })).rejects.toThrow(
        `${symbol} has none of its own`,
      );
  });
});

it.each([
  [{ backfill: { A: "P", P: "A" } }, "A -> P -> A"],
  [{ backfill: { A: "F" }, synthetic: "F=A:leverage=2" }, "F -> A -> F"],
  [{ backfill: { A: "PP" } }, "There is no PP"],
  [{ backfill: { AA: "P" } }, "There is no AA"],
  [{ backfill: "A" }, "SYMBOL=PROXY"],
  [{ synthetic: "F=P" }, "needs an underlying and a leverage"],
  [{ synthetic: "F=P:spread=0.01" }, "--synthetic F: leverage is required"],
  [{ synthetic: "F=P:leverage=2,expence=0" }, "expense"],
  [{ synthetic: "F=P:leverage=2,expense=0.95" }, "0.0095 for 0.95%"],
  [{ synthetic: "A=P:leverage=2", backfill: undefined, symbols: undefined }, "the data has that symbol"],
  [{ priceTable: tableOf({ A: [_, _, _, 1, 2, 3], P: [1, 2, 3, _, _, _] }) }, "no date on which both have a price"],
  [
    { priceTable: tableOf({ A: [1, 2, _, _, _], P: [1, 2, 3, 4, 5] }), from: days[2] },
    `end on ${days[1]}, before --from`,
  ],
  [{ to: "2020-01-01" }, "no prices for A or P"],
])("refuses %j", async (keys, message) => {
  await expect(hold("A", { ...BASIC, ...keys })).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringContaining(message),
  });
});

it.each([1, 2, 3, 4, 5])("changes no earlier return when later prices change or go (seed %i)", async (seed) => {
  const whole = raggedTable(seed);
  const study = {
    symbols: ["F", "L", "B"],
    backfill: { F: "M" },
    synthetic: { L: "F:leverage=2", M: "A:leverage=0.9" },
    riskFree: 0.03,
    strategies: ["rp", "ew"],
    lookback: 8,
    rebalance: 3,
    periodsPerYear: 252,
  };
  const full = await backtest({ ...study, priceTable: whole });
  expect(full.strategies.filter(({ status }) => status !== "ok")).toEqual([]);
  expect(full.data.backfills[0].to > whole.dates[30]).toBe(true);
  for (const last of [28, 33, 34, 35, 36, 80]) {
    const shaken = (prices, i) =>
      prices.map((price, day) => price && (day > last ? price * (1 + 0.01 * ((day + i) % 7)) : price));
    const prices = Object.fromEntries(Object.entries(whole.prices).map(([symbol, own], i) => [symbol, shaken(own, i)]));
    const known = full.dates.filter((date) => date <= whole.dates[last]).length;
    expect(known).toBeGreaterThan(0);
    for (const change of [{ priceTable: { ...whole, prices } }, { priceTable: whole, to: whole.dates[last] }]) {
      const { strategies } = await backtest({ ...study, ...change });
      for (const [i, { returns }] of strategies.entries())
        expect(returns.slice(0, known)).toEqual(full.strategies[i].returns.slice(0, known));
    }
  }
});

describe("the other commands", () => {
  const { A, B, C } = randomTable(2, { assets: 3, bars: 90 }).prices;
  const byHand = {
    priceTable: tableOf({ A: A.map((price, bar) => (bar <= 40 ? C[bar] : (price * C[40]) / A[40])), B }),
  };
  const study = { priceTable: tableOf({ A: [...A].fill(_, 0, 40), B, C }), backfill: { A: "C" } };

  it("optimize, frontier and sweep give what prices joined by hand do", async () => {
    const figures = async (data) => [
      (await optimize({ ...data, strategies: ["gmv"] })).strategies[0].weights.A,
      (await frontier({ ...data, tau: [1] })).strategies[0].points[0].statistics.volatility,
      ...(await sweep({ ...data, strategies: ["rp"], rebalance: 5, grid: { lookback: [10, 20] } })).candidates.map(
        ({ score }) => score.mean,
      ),
    ];
    expectAll(await figures(study), await figures(byHand));
    expect((await optimize({ ...study, strategies: ["gmv"], lookback: 60 })).data.backfills).toMatchObject([
      { from: days[30], to: days[40] },
    ]);
    expect((await optimize({ ...study, strategies: ["gmv"], lookback: 30 })).data.backfills).toBeUndefined();
  });

  it("a sweep cannot vary the rate that a fund was built with", async () => {
    const swept = sweep({
      ...study,
      synthetic: "F=B:leverage=2",
      strategies: ["ew"],
      lookback: 10,
      grid: { riskFree: [0.01, 0.05] },
    });
    await expect(swept).rejects.toThrow("Run a sweep for each value");
  });

  it("orders are priced by the real fund, and never buy a stand-in", async () => {
    const keys = {
      backfill: { A: "F" },
      synthetic: "F=P:leverage=2",
      strategies: ["fixed:weights.A=1,symbols=[]"],
      cash: 209,
    };
    for (const source of [{ priceTable: BASIC.priceTable }, { prices: [fileOf(PRICES)] }]) {
      const { positions } = await orders({ ...source, ...keys, holdings: { P: 2 } });
      expect(positions.map(({ symbol, price, shares }) => [symbol, price, shares])).toEqual([
        ["A", 20.9, 19],
        ["P", 104, -2],
      ]);
      await expect(orders({ ...source, ...keys, strategies: ["fixed:weights.F=1"] })).rejects.toThrow(
        "synthetic fund F, which cannot be bought",
      );
      await expect(orders({ ...source, ...keys, to: days[2] })).rejects.toThrow("A has only its proxy's prices");
    }
  });

  it("orders convert the real close once", async () => {
    const fx = {
      currency: "USD",
      currencies: { A: "EUR", P: "EUR" },
      fx: fileOf({ USD: [2, 2, 2, 2, 2, 2] }),
      fxBase: "EUR",
    };
    for (const backfill of [undefined, { A: "P" }]) {
      const { positions } = await orders({ ...BASIC, ...fx, backfill, strategies: ["fixed:weights.A=1"], cash: 100 });
      expectAll([positions[0].price], [41.8]);
    }
  });

  it("a study file, the terminal, the page and saved runs carry the proxies, as text", async () => {
    const folder = tempFolder();
    tempFile("p.csv", csvOf(tableOf({ A: study.priceTable.prices.A, B, "<i>C": C })), folder);
    const yaml =
      'prices: p.csv\nbackfill: { A: "<i>C" }\nsynthetic: { F: "B:leverage=2" }\nstrategies: [ew]\nlookback: 10\n';
    const run = (...args) => runCli([...args, "--db", "w.db"], { cwd: folder });
    const { stdout } = await run("backtest", tempFile("study.yaml", yaml, folder));
    expect(stdout).toMatch(new RegExp(`A +<i>C +${days[40]} +[\\d.]+% +[\\d.]+%`));
    expect(stdout).toContain("F is 2 times B");
    await run("backtest", "study.yaml", "--from", days[5]);
    await run("report", "1", "2", "--report", "both.html");
    const page = readFileSync(join(folder, "both.html"), "utf8");
    expect(page).toContain(`Up to ${days[40]}, some returns are those of proxies, for A.`);
    expect(page).toContain("Proxies until here: A");
    expect(page.match(/<td class="text">&[#\w]+;i&[#\w]+;C/g)).toHaveLength(1);
    expect(page).not.toContain("<i>C");
  });
});

describe("the cache", () => {
  let yahoo: StandIn;
  useYahoo((started) => {
    yahoo = started;
  });
  const listed = (currency = "USD") => {
    yahoo.stocks.set("A", stock({ start: "2021-01-07", length: 3, closes: PRICES.A.slice(3) }));
    yahoo.stocks.set("P", stock({ length: 6, closes: PRICES.P, currency }));
    return { backfill: { A: "P" }, db: join(tempFolder(), "w.db"), to: "2021-01-11" };
  };

  it("fetches the proxy, also for dates before the asset was listed", async () => {
    // Yahoo's prices have single precision.
    const study = listed();
    expectAll(await returnsOf("A", { ...study, to: "2021-01-06" }), [0.1, -0.1], 6);
    expectAll(await returnsOf("A", { ...study, offline: true }), SPLICED, 6);
    const levered = { ...study, offline: true, synthetic: `F=A:leverage=2,${FREE}` };
    expectAll(
      await returnsOf("F", levered),
      SPLICED.map((value) => 2 * value),
      6,
    );
    expect((await orders({ ...study, strategies: ["fixed:weights.A=1"], cash: 100 })).positions[0].price).toBeCloseTo(
      20.9,
      5,
    );
  });

  it("refuses a proxy in another currency without --currency", async () => {
    await expect(hold("A", listed("EUR"))).rejects.toThrow("its proxy in EUR. Pass --currency USD.");
  });
});

describe("suggested proxies", () => {
  const { A, B, C, D, E } = randomTable(4, { assets: 5, bars: 100 }).prices;
  const since = (prices, bar) => prices.map((price, at) => (at < bar ? _ : price));
  const priceTable = tableOf({ VTI: A, VXUS: since(B, 60), BND: since(C, 30), VGTSX: D, VBMFX: E, GLD: since(E, 40) });
  const study = { priceTable, strategies: ["@three-fund"] };
  const adviceOf = async (more) =>
    (await backtest({ ...study, ...more })).warnings.find(({ code }) => code === "young-funds")?.message;

  it("come as a flag that works, and are not applied unasked", async () => {
    const flag = "--backfill VXUS=VGTSX,BND=VBMFX";
    expect(await adviceOf({})).toMatch(new RegExp(`^VXUS has no prices before ${days[60]}.* ${flag}$`));
    expect((await backtest(study)).firstClose).toBe(days[60]);
    const longer = await backtest({ ...study, backfill: flag.split(" ")[1].split(",") });
    expect([longer.firstClose, codesOf(longer)]).toEqual([days[0], []]);
    expect(await adviceOf({ backfill: { VXUS: "VGTSX" } })).toContain(flag);
    await expect(backtest({ ...study, start: days[10] })).rejects.toThrow(flag);
  });

  it("are left out where they would not lengthen the period", async () => {
    expect(await adviceOf({ start: days[70] })).toBeUndefined();
    expect(await adviceOf({ from: days[60] })).toBeUndefined();
    expect(await adviceOf({ strategies: ["ew:symbols=VTI+BND+GLD,lookback=10"] })).toBeUndefined();
    expect(await adviceOf({ strategies: ["@three-fund", "fixed:weights.GLD=1,symbols=[]"] })).toMatch(
      /\(GLD still has none .* VXUS=VGTSX$/,
    );
  });
});
