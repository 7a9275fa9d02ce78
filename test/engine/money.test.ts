import { describe, expect, it } from "vitest";
import { backtest, sweep } from "../../src/index.js";
import { randomStream } from "../../src/numerics/random.js";
import { tempFile } from "../support/cli.js";
import { codesOf, monthEnds, raggedTable, weekdays } from "../support/markets.js";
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

describe("a horizon", () => {
  it("is replayed from every period's end that leaves room", async () => {
    const keys = { initial: 100, withdraw: 40, horizon: 2 / 12 };
    const { horizon } = (await only({ A: [100, 200, 200, 100, 100] }, keys)).statistics;
    // 100 -> 160 -> 120, 100 -> 60 -> nothing, and 100 -> 10 -> nothing.
    expect(horizon).toMatchObject({ starts: 3, successRate: 1 / 3, finalValue: { best: 120, median: 0, worst: 0 } });
    // The worst start halves first, and so bears 25 a month.
    expect(horizon.safeWithdrawalRate).toBeCloseTo(3, 12);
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
      expect(returns).toEqual(plain.strategies[i].returns);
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
