import { describe, expect, it } from "vitest";
import { backtest, optimize, sweep } from "../../src/index.js";
import { randomStream } from "../../src/numerics/random.js";
import { tempFile } from "../support/cli.js";
import { codesOf, monthEnds, pricesFrom, raggedTable, weekdays } from "../support/markets.js";
import { deviationOf, expectAll, returnsOf, total } from "../support/textbook.js";

const MONTHS = monthEnds(40);
const HOLD = { execution: "same-close", start: "first", rebalance: "never", periodsPerYear: 12 };
const monthly = (prices, keys, weights = { A: 1 }) =>
  backtest({
    priceTable: { dates: MONTHS.slice(0, prices.A.length), prices },
    strategies: [{ name: "fixed", weights }],
    ...HOLD,
    ...keys,
  });
const only = async (...given) => (await monthly(...given)).strategies[0];
const fileOf = (header, rows) => tempFile("side.csv", `${header}\n${rows.map((row) => row.join(",")).join("\n")}\n`);
const dated = (name, values) =>
  fileOf(
    `Date,${name}`,
    values.map((value, i) => [MONTHS[i], value]),
  );

describe("flows", () => {
  it("fall at each month's end after the first trade, and leave returns time-weighted", async () => {
    const { money, returns } = await only({ A: [100, 110, 99, 198] }, { initial: 1000, contribute: 100 });
    expectAll(money.values, [1200, 1180, 2460], 9);
    expect(money).toMatchObject({ initial: 1000, contributed: 300, withdrawn: 0, depletedOn: null });
    expectAll(returns, [0.1, -0.1, 1]);
  });

  it("are spread over the holdings as they stand, and pay costs", async () => {
    const { money } = await only({ A: [1, 3, 3], B: [1, 1, 2] }, { initial: 100, contribute: 40 }, { A: 0.5, B: 0.5 });
    // 150 and 50 become 180 and 60, and then B doubles.
    expectAll(money.values, [240, 340], 9);
    const costly = await only({ A: [1, 1, 1] }, { initial: 1000, withdraw: 100, costBps: 100 });
    expectAll(costly.money.values, [889, 788], 9);
    expect(costly.money.costs.trading).toBeCloseTo(12, 9);
  });

  it("pay out what is left, and say when the money ran out", async () => {
    const result = await monthly({ A: [1, 1, 1, 1, 2] }, { initial: 250, withdraw: 100 });
    const [{ money, returns }] = result.strategies;
    expect(money).toMatchObject({ withdrawn: 250, finalValue: 0, depletedOn: MONTHS[3], flows: [-100, -100, -50, 0] });
    expect(returns).toEqual([0, 0, 0, 1]);
    expect(codesOf(result)).toContain("depleted");
  });

  it("skip a last bar that ends no period", async () => {
    const dates = weekdays(50);
    const priceTable = { dates, prices: { A: dates.map((_, i) => 100 + i) } };
    const { money } = await only({ A: [] }, { priceTable, periodsPerYear: 252, contribute: 1 });
    expect(dates.slice(1).filter((_, i) => money.flows[i])).toEqual(["2024-01-31", "2024-02-29"]);
  });

  it("come from a file, at the first close on or after their dates", async () => {
    const flows = fileOf("date,amount", [
      ["2020-02-10", 50],
      ["2020-03-31", -30],
      ["2031-01-01", 9],
    ]);
    const result = await monthly({ A: [1, 2, 4] }, { initial: 10, flows });
    expectAll(result.strategies[0].money.values, [70, 110]);
    expect(codesOf(result)).toContain("flows-unused");
  });

  it("rise with a price index, which also gives the real return", async () => {
    const keys = { initial: 1000, withdraw: 100, indexFlows: true, inflation: dated("CPI", [200, 202, 210]) };
    const { money, metrics } = await only({ A: [1, 1, 1.1] }, keys);
    expectAll(money.flows, [-101, -105]);
    expect(metrics.realCagr).toBeCloseTo((1.1 / 1.05) ** 6 - 1, 12);
  });

  it("give the rate at which they and the final value are worth nothing today", async () => {
    const { money } = await only({ A: [100, 110, 99, 120] }, { initial: 1000, contribute: 500 });
    const worth = (amount, days) => amount / (1 + money.irr) ** (days / 365);
    expect(total([worth(-1000, 0), worth(-500, 29), worth(-500, 60), worth(money.finalValue - 500, 90)])).toBeCloseTo(
      0,
      8,
    );
  });

  it("go into the benchmark too, without costs", async () => {
    const keys = { initial: 100, contribute: 10, benchmark: "B", fee: 0.1, costBps: 50 };
    const { strategies } = await monthly({ A: [1, 1, 1], B: [1, 2, 3] }, keys);
    expectAll(strategies[1].money.values, [210, 325], 9);
  });

  it.each([
    [{ withdraw: 5 }, "--withdraw needs money. Give --initial."],
    [{ commission: 5 }, "--commission needs money"],
    [{ initial: 1, indexFlows: true }, "--index-flows needs --inflation"],
    [{ initial: 1, flowEvery: "year" }, "--flow-every needs"],
    [{ horizon: 5 }, "--horizon 5 is longer than the 0.1 years"],
    [{ execution: "next-open" }, "--execution next-open needs opens, and there are none for A"],
    [{ initial: 1, impact: 1 }, "--impact needs volumes"],
  ])("refuse %j", (keys, message) => expect(monthly({ A: [1, 2, 3] }, keys)).rejects.toThrow(message));
});

describe("the account", () => {
  const HALVES = { A: 0.5, B: 0.5 };
  const near = (values) =>
    Object.fromEntries(Object.entries(values).map(([key, value]) => [key, expect.closeTo(value, 9)]));

  it("nets a flow and a trade at one close into one order for each asset", async () => {
    const keys = { initial: 1010, contribute: 200, commission: 5, rebalance: 1 };
    const { money, orders, returns } = await only({ A: [1, 1.2, 1.2], B: [1, 1, 1] }, keys, HALVES);
    // 600 and 500 with 200 more are 1,300, and two commissions leave 645 in each.
    expect(orders[1]).toEqual({
      date: MONTHS[1],
      reason: "rebalance",
      amounts: near({ A: 45, B: 145 }),
      costs: near({ A: 5, B: 5 }),
    });
    expectAll(money.values, [1290, 1480], 9);
    // The flow alone would have paid both commissions.
    expectAll(returns, [1100 / 1010 - 1, 0]);
  });

  it("keeps what flows cost out of the returns, down to the last dollar", async () => {
    for (const rebalance of ["never", 1]) {
      const { returns, money } = await only(
        { A: [1, 1, 1, 1, 2] },
        { initial: 230, withdraw: 100, commission: 5, rebalance },
      );
      expectAll(money.flows, [-100, -100, -10, 0], 9);
      expectAll(returns, [-5 / 230, 0, 0, 1]);
    }
  });

  it.each([
    // 300 and 100 against targets of 230, and then of 170.
    [{ contribute: 60 }, { B: 60 }],
    [{ withdraw: 60 }, { A: -60 }],
    [{ contribute: 400 }, { A: 100, B: 300 }],
  ])("uses %j to rebalance", async (flow, amounts) => {
    const { orders } = await only({ A: [1, 3], B: [1, 1] }, { initial: 200, flowsTo: "underweight", ...flow }, HALVES);
    expect(orders[1]).toMatchObject({ reason: "flow", amounts: near(amounts) });
  });

  it("counts cash among what may be underweight, and judges a band after the flow", async () => {
    const keys = { initial: 200, contribute: 150, flowsTo: "underweight", band: 0.1, rebalance: 1 };
    const { orders, activity } = await only({ A: [1, 3, 3] }, keys, { A: 0.5 });
    // 300 and 100 in cash: the 150 all stay in cash, and 300 of 550 is within the band.
    expect(activity).toMatchObject({ trades: 1, withinBand: 1 });
    expect(orders.map(({ date }) => date)).not.toContain(MONTHS[1]);
  });

  it.each([
    [{ withdraw: "12%" }, [-10, -10]],
    [{ contribute: "6%", flowEvery: "month" }, [5, 5]],
    [{ withdraw: "12%", withdrawOf: "balance" }, [-20, -19.8]],
    [{ withdraw: 10, flowAt: "start" }, [-10, 0]],
    [{ withdraw: 10, inflation: 0.5, indexFlows: true }, [-10 * 1.5 ** (29 / 365.25), -10 * 1.5 ** (60 / 365.25)]],
  ])("pays %j as %j", async (keys, flows) => {
    const { money } = await only({ A: [1, 2, 2] }, { initial: 1000, ...keys });
    expectAll(money.flows, flows, 9);
    if (keys.flowAt) expect(money).toMatchObject({ withdrawn: 20, finalValue: 1970 });
  });

  it("says when a flow looks like a fraction, and when a year is stretched from less", async () => {
    const { warnings } = await monthly({ A: [1, 2] }, { initial: 1e6, withdraw: 0.04 });
    expect(warnings).toMatchObject([
      { code: "tiny-flow", message: expect.stringContaining("write 4%") },
      { code: "short-period", message: expect.stringContaining("29 days") },
    ]);
    expect((await monthly({ A: Array(13).fill(1) })).warnings).toEqual([]);
  });

  it("charges borrowed cash, and says when it is free", async () => {
    const levered = (keys) =>
      monthly(
        { A: [1, 1.1] },
        { strategies: [{ name: "fixed", weights: { A: 2 }, maxWeight: 2, maxInvested: 2 }], ...keys },
      );
    expect(codesOf(await levered({}))).toEqual(["free-borrowing"]);
    for (const keys of [{ riskFree: 0.12, marginRate: 0.24 }, { borrowRate: 0.36 }]) {
      const result = await levered(keys);
      expectAll(result.strategies[0].returns, [0.2 - 0.03]);
      expect(codesOf(result)).toEqual([]);
    }
  });

  it("splits the total return into its parts", async () => {
    const keys = { riskFree: 0.12, costBps: 100, initial: 1000, contribute: 500 };
    const { contributions, otherContributions, metrics } = await only({ A: [1, 2, 1], B: [1, 1, 1.5] }, keys, {
      A: 0.5,
      B: 0.25,
    });
    // After a cost of 0.0075, A is 0.49625 and gives back what it gained. B and cash are half that each.
    expect(contributions).toEqual(near({ A: 0, B: 0.1240625 }));
    expect(otherContributions).toEqual(near({ interest: 0.248125 * (1.01 ** 2 - 1), costs: -0.0075 }));
    expect(total(Object.values({ ...contributions, ...otherContributions }))).toBeCloseTo(metrics.totalReturn, 14);
  });

  it("gives rolling returns and the real drawdown", async () => {
    const A = [100, ...Array(11).fill(100), 110, 90, 121];
    const { statistics, metrics } = await only(
      { A },
      {
        inflation: dated(
          "CPI",
          A.map((_, i) => (i === 13 ? 125 : 100)),
        ),
      },
    );
    expect(statistics.rolling).toEqual([{ years: 1, ...near({ worst: -0.1, median: 0.1, best: 0.21 }) }]);
    expect(metrics.realMaxDrawdown).toBeCloseTo(1 - 72 / 110, 12);
    const dates = weekdays(400);
    const daily = await only(
      { A: [] },
      { priceTable: { dates, prices: { A: dates.map((date) => Number(date.slice(3, 4))) } }, periodsPerYear: 252 },
    );
    // Every price of 2025 is 5, and every one of 2024 is 4.
    expect(daily.statistics.rolling).toEqual([{ years: 1, worst: 0.25, median: 0.25, best: 0.25 }]);
  });

  it("counts an unfinished last month by its days", async () => {
    const priceTable = { dates: [...MONTHS.slice(0, 3), "2020-04-03"], prices: { A: [1, 1, 1, 1.1] } };
    const years = 2 / 12 + 3 / 365.25;
    expect((await only({ A: [] }, { priceTable })).metrics.cagr).toBeCloseTo(1.1 ** (1 / years) - 1, 12);
    expectAll((await only({ A: [] }, { priceTable, riskFree: 0.12 }, { A: 0 })).returns, [
      0.01,
      0.01,
      (0.12 * 3) / 365.25,
    ]);
  });

  it("holds an asset to what cash earned by the days of an unfinished last month", async () => {
    // From the end of March A gains 3.5%. Cash gains 1.01^3 x (1 + 0.12 x 3 / 365.25) - 1 = 3.1%, and not 4.1%.
    const priceTable = { dates: [...MONTHS.slice(0, 6), "2020-07-03"], prices: { A: [1, 1, 1, 1, 1.01, 1.02, 1.035] } };
    const strategies = "rotation:score={3m:1},top=1,hurdle=cash";
    const held = async (riskFree) =>
      (await optimize({ priceTable, strategies, riskFree, periodsPerYear: 12 })).strategies[0].weights;
    expect(await held(0.12)).toEqual({ A: 1 });
    expect(await held(0.15)).toEqual({});
  });
});

describe("resampled paths", () => {
  const yearly = (returns, keys) => {
    const dates = [0, ...returns].map((_, year) => `${2000 + year}-12-31`);
    const A = pricesFrom(returns);
    const priceTable = { dates, prices: { A, B: A } };
    const strategies = ["fixed:weights.A=1", "fixed:weights.B=1"];
    return backtest({ ...HOLD, periodsPerYear: 1, priceTable, strategies, paths: 20_000, flowEvery: "year", ...keys });
  };

  it("draw years alike, and the same ones for every policy", async () => {
    const { strategies } = await yearly([1, -0.5], { initial: 100, withdraw: 40, horizon: 2 });
    const [{ horizon }, other] = strategies.map(({ statistics }) => statistics);
    // Up and then up or down ends at 280 or 40. After a fall, 10 is too little even when it doubles.
    expect(horizon.successRate).toBeCloseTo(0.5, 1.5);
    expect(horizon).toMatchObject({ paths: 20_000, finalValue: { best: 280, worst: 0 } });
    // Two falls bear w with (50 - w) / 2 = w.
    expect(horizon.safeWithdrawalRate).toBeCloseTo(1 / 6, 12);
    expect(other.horizon).toEqual(horizon);
  });

  it("draw inflation on the dates of the returns, charge flows, and pay rows dated after the data", async () => {
    const inflation = fileOf("Date,CPI", [
      ["2000-12-31", 100],
      ["2001-12-31", 108],
      ["2002-12-31", 109.08],
    ]);
    const real = (await yearly([0.08, 0.01], { initial: 100, horizon: 30, inflation })).strategies[0].statistics
      .horizon;
    expectAll([real.realFinalValue.worst, real.realFinalValue.best], [100, 100], 9);
    expect(real.finalValue.best).toBeGreaterThan(1.5 * real.finalValue.worst);
    const flows = fileOf("date,amount", [["2005-12-31", 50]]);
    const paid = (await yearly([0, 0], { initial: 100, withdraw: 10, horizon: 6, flows, sellCostBps: 1000 }))
      .strategies[0];
    expect(paid.statistics.horizon.finalValue.median).toBeCloseTo(100 - 5 * 11 + 40, 9);
  });

  it.each([
    [{ paths: 100 }, "--paths needs --horizon"],
    [{ paths: 100, horizon: 5 }, "at least 2 years"],
    [{ withdraw: "4%" }, "share of the starting money. Give --initial"],
    [{ initial: 1, withdraw: 5, withdrawOf: "balance" }, "needs a yearly percentage"],
    [{ initial: 1, inflation: "300%" }, "such as 0.06 for 6%"],
    [{ initial: 1, flowAt: "start" }, "--flow-at needs"],
  ])("and the like refuse %j", (keys, message) => expect(monthly({ A: [1, 2, 3] }, keys)).rejects.toThrow(message));
});

describe("a horizon", () => {
  it("gives each start what a backtest from there gives", async () => {
    const prices = { A: MONTHS.map((_, i) => 10 + Math.sin(i)), B: MONTHS.map((_, i) => 10 + i / 5) };
    const keys = {
      initial: 500,
      contribute: 100,
      commission: 5,
      costBps: 20,
      rebalance: "year-end",
      inflation: 0.05,
      indexFlows: true,
    };
    const { horizon } = (await only(prices, { ...keys, rebalance: 1, horizon: 3 }, { A: 0.6, B: 0.4 })).statistics;
    const ends = [];
    for (const start of [0, 1, 2, 3]) {
      const dates = { from: MONTHS[start], to: MONTHS[start + 36] };
      ends.push((await only(prices, { ...keys, ...dates, rebalance: 1 }, { A: 0.6, B: 0.4 })).money.finalValue);
    }
    expect(horizon.starts).toBe(4);
    expectAll([horizon.finalValue.worst, horizon.finalValue.best], [Math.min(...ends), Math.max(...ends)], 9);
  });

  it("counts the rows of a file in the safe rate, and needs no flows even on yearly bars", async () => {
    const flows = fileOf("date,amount", [[MONTHS[2], 50]]);
    const { horizon } = (await only({ A: [1, 1, 1, 1] }, { initial: 100, flows, horizon: 2 / 12 })).statistics;
    expect(horizon.safeWithdrawalRate).toBeCloseTo((12 * 75) / 100, 7);
    const priceTable = { dates: ["2020-12-31", "2021-12-31", "2022-12-31", "2023-12-31"], prices: { A: [1, 2, 4, 2] } };
    const plain = await only({ A: [] }, { priceTable, periodsPerYear: 1, horizon: 2 });
    expect(plain.statistics.horizon.finalValue).toMatchObject({ worst: 1, best: 4 });
  });

  it("is replayed from every period's end that leaves room", async () => {
    const keys = { initial: 100, withdraw: 40, horizon: 2 / 12 };
    const { horizon } = (await only({ A: [100, 200, 200, 100, 100] }, keys)).statistics;
    // 100 -> 160 -> 120, 100 -> 60 -> nothing, and 100 -> 10 -> nothing.
    expect(horizon).toMatchObject({ starts: 3, successRate: 1 / 3, finalValue: { best: 120, median: 0, worst: 0 } });
    // The worst start halves first, and so bears 25 a month.
    expect(horizon.safeWithdrawalRate).toBeCloseTo(3, 8);
    expect(horizon.fan.median).toEqual([100, 60, 0]);
  });
});

describe("costs", () => {
  it("take a yearly fee from every bar", async () => {
    const { returns, money, costs } = await only({ A: [100, 110, 110] }, { fee: 0.12, initial: 100 });
    expectAll(returns, [1.1 * 0.99 - 1, -0.01]);
    expect(money.costs.fees).toBeCloseTo(1.1 + 1.089, 10);
    expect(costs).toEqual({ trading: 0, impact: 0, borrowing: 0, fees: expect.closeTo(0.02, 12) });
  });

  it("take a commission for each asset traded", async () => {
    const prices = { A: [1, 1, 1], B: [1, 1, 1], C: [1, 1, 1] };
    const { money } = await only(prices, { commission: 7, initial: 1000, rebalance: 1 }, { A: 0.5, B: 0.5 });
    expect(money.finalValue).toBeCloseTo(986, 9);
  });

  const DAYS = weekdays(26);
  const closes = DAYS.map((_, i) => 100 + 3 * (i % 2) + i);
  const bars = (volumeOf = () => 1000) =>
    fileOf(
      "Date,Symbol,Open,Close,Adj Close,Volume",
      DAYS.map((date, i) => [date, "A", closes[i] - 1, closes[i], closes[i] / 2, volumeOf(i)]),
    );
  const daily = (keys) =>
    backtest({ strategies: ["fixed:weights={A:1}"], prices: bars(), start: DAYS[23], rebalance: "never", ...keys });

  it("follow the square root of the share of the volume", async () => {
    const result = await daily({ impact: 0.5, initial: 50_000 });
    const [{ money, largestVolumeShare, rebalances }] = result.strategies;
    expect(rebalances[0]).toMatchObject({ decided: DAYS[21], executed: DAYS[22] });
    const volume = (1000 * total(closes.slice(2, 22))) / 20;
    const expected = 0.5 * deviationOf(returnsOf(closes.slice(1, 22))) * Math.sqrt(50_000 / volume) * 50_000;
    expect(money.costs.impact).toBeCloseTo(expected, 8);
    expect(largestVolumeShare).toEqual({ share: expect.closeTo(50 / closes[22], 12), symbol: "A", date: DAYS[22] });
    expect(codesOf(result)).toContain("large-trades");
  });

  it("wait for a bar with volume", async () => {
    const { strategies } = await daily({ impact: 0.5, initial: 100, prices: bars((i) => (i === 22 ? 0 : 1000)) });
    expect(strategies[0].returns[0]).toBe(0);
    expect(strategies[0].rebalances[0].executed).toBe(DAYS[23]);
  });

  it("refuse raw opens beside adjusted closes", async () => {
    const rows = DAYS.map((date, i) => [date, "A", closes[i] - 1, closes[i] / 2]);
    await expect(daily({ execution: "next-open", prices: fileOf("Date,Symbol,Open,Close", rows) })).rejects.toThrow(
      "The opens of A lie above its closes",
    );
  });

  it("start at the next open, adjusted like the close", async () => {
    const { dates, strategies } = await daily({ execution: "next-open" });
    expect(dates[0]).toBe(DAYS[23]);
    expectAll(strategies[0].returns.slice(0, 2), [closes[23] / (closes[23] - 1) - 1, closes[24] / closes[23] - 1]);
  });
});

describe("a relative band", () => {
  const tradesWith = async (band) => {
    const prices = { A: [1, 1, 1, 1], B: [1, 1.2, 1.4, 1.4] };
    const { rebalances } = await only(prices, { band, rebalance: 1 }, { A: 0.9, B: 0.1 });
    return rebalances.filter(({ traded, isInitial }) => traded > 0 && !isInitial).map(({ executed }) => executed);
  };

  // B drifts to 11.8% and then to 13.5%.
  it.each([
    [0.05, []],
    ["25%", [MONTHS[2]]],
    [[0.05, "25%"], [MONTHS[2]]],
    [[0.015, "50%"], [MONTHS[1]]],
  ])("%j trades on %j", async (band, dates) => expect(await tradesWith(band)).toEqual(dates));
});

describe.each([1, 2, 3, 4, 5, 6])("on ragged market %i", (seed) => {
  const random = randomStream("money", seed);
  const study = {
    priceTable: raggedTable(seed),
    strategies: ["ew", "gmv:minWeight=-0.2", "fixed:weights={A:0.5,G:0.3}"],
    lookback: 20,
    rebalance: 7,
    riskFree: 0.03,
    delistAfter: 5,
    delistingReturn: -0.3,
  };
  const flows = { initial: 1000, [seed % 2 ? "contribute" : "withdraw"]: Math.round(500 * random.uniform()) };

  it("money is conserved", async () => {
    const { strategies } = await backtest({
      ...study,
      ...flows,
      costBps: 30,
      commission: 1,
      fee: 0.02,
      borrowRate: 0.1,
    });
    for (const { money } of strategies) {
      const { initial, contributed, withdrawn, gains, costs, finalValue } = money;
      expect(initial + contributed - withdrawn + gains - total(Object.values(costs))).toBeCloseTo(finalValue, 8);
    }
  });

  it("flows without costs leave the returns as they are, and the money follows them", async () => {
    const [plain, funded] = [await backtest(study), await backtest({ ...study, ...flows })];
    for (const [i, { returns, money }] of funded.strategies.entries()) {
      expect(returns).toHaveLength(plain.dates.length);
      expectAll(returns, plain.strategies[i].returns, 12);
      expectAll(
        money.values,
        returns.map((value, bar) => (money.values[bar - 1] ?? 1000) * (1 + value) + money.flows[bar]),
        8,
      );
    }
  });

  it("a sweep's trial has the money of the backtest", async () => {
    const keys = { ...study, ...flows, strategies: ["ew"], fee: 0.01 };
    const { values, flows: paid, ...money } = (await backtest(keys)).strategies[0].money;
    expect((await sweep(keys)).candidates[0].trials[0].money).toEqual(money);
  });
});
