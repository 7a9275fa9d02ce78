import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Lots } from "../../src/engine/account/lots.js";
import { backtest, sweep } from "../../src/index.js";
import { tempFile } from "../support/cli.js";
import { codesOf, monthEnds, randomTable } from "../support/markets.js";

/** The basis of `sold` shares, after purchases of [shares, price]. */
function basisOf(method, purchases, sold) {
  const lots = new Lots(method);
  let [held, basis] = [0, 0];
  for (const [bar, [shares, price]] of purchases.entries()) {
    lots.buy(bar, held * price, shares * price, shares * price);
    held += shares;
  }
  lots.sell(sold / held, (_bought, _share, part) => {
    basis += part;
  });
  return basis;
}

describe("lots", () => {
  it.each([
    ["fifo", 5000],
    ["highest-cost", 5100],
    ["average", 4660.98],
  ])("give by %s the basis of IRS Publication 564", (method, basis) => {
    const purchases = [
      [160, 25],
      [240, 20],
      [10, 30],
    ];
    expect(basisOf(method, purchases, 210)).toBeCloseTo(basis, 2);
  });

  it("give the gain of HMRC's HS284", () => {
    expect(
      Math.round(
        3360 -
          100 -
          basisOf(
            "average",
            [
              [1000, 4.15],
              [500, 4.26],
            ],
            700,
          ),
      ),
    ).toBe(329);
  });
});

const RATES = { taxShort: 0.4, taxLong: 0.2 };
const START = { start: "first", execution: "same-close", initial: 1000 };
const csv = (header, rows) => tempFile("file.csv", [header, ...rows].join("\n"));
/** Holds A on month-ends from January 2020, with the weight of each dated row. */
const follow = async (prices, rows, keys) =>
  (
    await backtest({
      ...START,
      priceTable: { dates: monthEnds(prices.length), prices: { A: prices } },
      strategies: `from-file:path=${csv("date,A", rows)}`,
      rebalance: "never",
      ...RATES,
      ...keys,
    })
  ).strategies[0];
const steps = (length, changes) =>
  Array.from({ length }, (_, month) => Object.entries(changes).findLast(([from]) => month >= +from)[1]);

describe("gains", () => {
  it.each([
    ["2021-01-31", 200, false],
    ["2021-02-28", 100, true],
  ])("sold on %s cost %d, in December's return", async (sold, tax, isLongTerm) => {
    const { money, taxes, returns } = await follow(steps(25, { 0: 100, 5: 150 }), ["2020-01-31,1", `${sold},0`]);
    expect(taxes.sales).toEqual([
      { date: sold, symbol: "A", bought: "2020-01-31", proceeds: 1500, basis: 1000, isLongTerm },
    ]);
    expect(money).toMatchObject({ taxes: tax, finalValue: 1500 - tax, afterTax: 1500 - tax });
    expect(returns[22]).toBeCloseTo(-tax / 1500, 14);
  });

  it("have costs in the basis, and out of the proceeds", async () => {
    const { taxes } = await follow(steps(8, { 0: 100, 2: 200 }), ["2020-01-31,1", "2020-04-30,0"], { commission: 10 });
    expect(taxes.sales).toMatchObject([{ basis: 1000, proceeds: 2 * 990 - 10 }]);
  });

  it("are set against a loss of the other kind, carried from an earlier year", async () => {
    // A short-term loss of 200 in 2020, and a long-term gain of 800 in 2022.
    const rows = ["2020-01-31,1", "2020-04-30,0", "2020-06-30,1", "2022-03-31,0"];
    const { taxes } = await follow(steps(37, { 0: 100, 2: 80, 9: 160 }), rows);
    expect(taxes.years.map(({ year, taxes }) => [year, taxes.long])).toEqual([
      [2020, 0],
      [2021, 0],
      [2022, expect.closeTo(120, 9)],
      [2023, 0],
    ]);
  });

  it("of the sale that pays a tax count in the next year, and the rest is owed on a sale", async () => {
    // Half of 2,000 is sold for a gain of 500. The tax of 200 then sells 100 of A, for a gain of 50.
    const { taxes, money, orders } = await follow(steps(14, { 0: 100, 2: 200 }), ["2020-01-31,1", "2020-04-30,0.5"]);
    expect(orders.at(-1)).toMatchObject({
      date: "2020-12-31",
      reason: "taxes",
      amounts: { A: expect.closeTo(-100, 9) },
    });
    expect(taxes.years.map(({ shortGains }) => shortGains)).toEqual([500, expect.closeTo(50, 9)]);
    expect(taxes.unrealised).toBeCloseTo(450, 9);
    expect(money.afterTax).toBeCloseTo(1800 - 0.4 * 50 - 0.2 * 450, 9);
  });

  it("are realised by a withdrawal, and the last one gets what the tax leaves", async () => {
    const flows = csv("date,amount", ["2020-05-31,-5000"]);
    const { money, metrics } = await follow(steps(14, { 0: 100, 2: 200 }), ["2020-01-31,1"], { flows });
    expect(money).toMatchObject({ withdrawn: 1600, taxes: 400, finalValue: 0, depletedOn: "2020-05-31" });
    expect(metrics.maxDrawdown).toBe(0);
  });

  it("are set against a loss from before the account ran out", async () => {
    const flows = csv("date,amount", ["2020-03-31,-5000", "2020-04-30,500"]);
    const { money } = await follow(steps(9, { 0: 100, 1: 50, 5: 100 }), ["2020-01-31,1"], { flows });
    expect([money.finalValue, money.afterTax]).toEqual([1000, 1000]);
  });

  it("leave a debt if the money was taken out before the tax fell due", async () => {
    const flows = csv("date,amount", ["2020-05-31,-1900"]);
    const { money, status } = await follow(steps(14, { 0: 100, 2: 200 }), ["2020-01-31,1"], { flows });
    expect([status, money.depletedOn]).toEqual(["ok", "2020-12-31"]);
    expect(money.taxes).toBeCloseTo(100, 9);
    expect(money.afterTax).toBeCloseTo(100 - 400, 9);
  });

  it("are measured in the study's currency, on each one's own day", async () => {
    const fx = csv(
      "date,USD",
      monthEnds(8).map((date, month) => `${date},${month < 2 ? 1 : 1.25}`),
    );
    const keys = { currency: "USD", currencies: { A: "EUR" }, fx, fxBase: "EUR" };
    const { taxes } = await follow(steps(8, { 0: 100, 1: 120 }), ["2020-01-31,1", "2020-04-30,0"], keys);
    expect(taxes.sales).toMatchObject([{ basis: 1000, proceeds: expect.closeTo(1500, 9) }]);
  });
});

describe("income", () => {
  // Ten shares at 100. In June each pays 4 and falls to 96; in September the share splits in two.
  const file = csv(
    "Date,Symbol,Close,Adj Close,Dividends,Stock Splits",
    monthEnds(14).flatMap((date, month) => [
      `${date},A,${month < 5 ? 100 : month < 8 ? 96 : 48},48,${month === 5 ? 4 : 0},${month === 8 ? 2 : 0}`,
      `${date},B,50,50,0,0`,
    ]),
  );
  const study = { ...START, prices: file, rebalance: "never", strategies: "fixed:weights={A:1}", ...RATES };

  it("is taxed at the asset's rate and adds to the basis, for the benchmark too", async () => {
    const { strategies } = await backtest({ ...study, taxIncome: "0.1,A=0.5", benchmark: "A" });
    expect(strategies.map(({ isBenchmark }) => isBenchmark)).toEqual([false, true]);
    for (const { taxes, money, metrics } of strategies) {
      expect(taxes.years[0].distributions).toBeCloseTo(40, 9);
      expect(money.taxes).toBeCloseTo(20, 9);
      expect(metrics.totalReturn).toBeCloseTo(-0.02, 12);
      expect(taxes.preTaxCagr).toBeCloseTo(0, 12);
      // The shares lost the 40 that they paid, of which the sale for the tax realised 20 / 960.
      expect(taxes.unrealised).toBeCloseTo(-40 * (1 - 20 / 960), 9);
    }
  });

  it("needs a total return, which closes and dividends alone give only when asked", async () => {
    const rows = monthEnds(14).map((date, month) => `${date},A,${month < 5 ? 100 : 96},${month === 5 ? 4 : 0}`);
    const plain = { ...study, prices: csv("Date,Symbol,Close,Dividends", rows), taxIncome: 0.5 };
    await expect(backtest(plain)).rejects.toThrow(/none for A.*--rebuild-adjusted/);
    const { money } = (await backtest({ ...plain, rebuildAdjusted: true })).strategies[0];
    expect(money.finalValue).toBeCloseTo(980, 9);
  });

  it("is the same sum on slower bars, though the price has moved by their end", async () => {
    const closeIn = (month) => (month < 4 ? 100 : month === 4 ? 96 : 48);
    const rows = monthEnds(15).map(
      (date, month) => `${date},A,${closeIn(month)},${month < 4 ? 96 : closeIn(month)},${month === 4 ? 4 : 0}`,
    );
    const prices = csv("Date,Symbol,Close,Adj Close,Dividends", rows);
    const { strategies } = await backtest({ ...study, prices, taxIncome: 0, frequency: "quarterly", benchmark: "A" });
    expect(strategies.map(({ isBenchmark }) => isBenchmark)).toEqual([false, true]);
    for (const { taxes } of strategies) expect(taxes.years[0].distributions).toBeCloseTo(40, 9);
  });

  it("includes interest", async () => {
    const keys = { strategies: "fixed:weights={B:0.5}", taxIncome: 0.25, riskFree: 0.12 };
    const { money } = (await backtest({ ...study, ...keys })).strategies[0];
    expect(money.taxes).toBeCloseTo(0.25 * 500 * (1.01 ** 11 - 1), 9);
  });
});

describe("whole studies", () => {
  const monthly = (seed) => ({ dates: monthEnds(60), prices: randomTable(seed, { bars: 60, assets: 4 }).prices });
  const BASE = { lookback: 6, rebalance: 2, strategies: ["gmv", "ew:select=momentum,top=2"], costBps: 30 };

  it("equal the untaxed at rates of zero, and otherwise add up", async () => {
    const keys = fc.record({
      lots: fc.constantFrom("fifo", "highest-cost", "average"),
      initial: fc.constant(1000),
      contribute: fc.constantFrom(undefined, 40),
      withdraw: fc.constantFrom(undefined, 15, 70),
      fee: fc.constantFrom(undefined, 0.01),
    });
    const property = fc.asyncProperty(fc.nat(), keys, async (seed, { lots, ...money }) => {
      const run = async (taxes) =>
        (await backtest({ ...BASE, priceTable: monthly(seed), ...money, ...taxes })).strategies;
      const [untaxed, zero, taxed] = [await run({}), await run({ lots, taxShort: 0 }), await run({ lots, ...RATES })];
      for (const [i, { money: own, taxes, metrics, contributions, otherContributions }] of taxed.entries()) {
        expect([zero[i].returns, zero[i].money.values]).toEqual([untaxed[i].returns, untaxed[i].money.values]);
        expect(taxes.preTaxCagr).toBe(untaxed[i].metrics.cagr);
        const sum = (values) => Object.values(values).reduce((a, b) => a + b, 0);
        const profit = own.gains - sum(own.costs);
        expect(own.finalValue).toBeCloseTo(own.initial + own.contributed - own.withdrawn + profit - own.taxes, 7);
        expect(sum(contributions) + sum(otherContributions)).toBeCloseTo(metrics.totalReturn, 10);
        // Without cash, every cent of profit is a gain, realised or not.
        expect(sum(taxes.sales.map(({ proceeds, basis }) => proceeds - basis)) + taxes.unrealised).toBeCloseTo(
          profit,
          6,
        );
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 25 });
  });

  it("are after tax in a sweep, and at each start of a horizon", async () => {
    const study = { ...BASE, strategies: "ew", priceTable: monthly(2), initial: 1000, withdraw: 5, taxLong: 0.2 };
    const { candidates } = await sweep({ ...study, grid: { taxShort: [0.1, 0.4] } });
    const { money, metrics } = (await backtest({ ...study, taxShort: 0.4 })).strategies[0];
    const [trial] = candidates.find(({ values }) => values.taxShort === 0.4).trials;
    expect(money.taxes).toBeGreaterThan(0);
    expect([trial.money.afterTax, trial.metrics.cagr]).toEqual([money.afterTax, metrics.cagr]);

    const onlyStart = { ...study, taxShort: 0.4, start: "2021-01-01", to: "2024-06-30", horizon: 3.5 };
    const whole = (await backtest({ ...onlyStart, rebalance: 4 })).strategies[0];
    expect(whole.statistics.horizon.starts).toBe(1);
    expect(whole.statistics.horizon.afterTax.median).toBeCloseTo(whole.money.afterTax, 8);
  });

  it("need no money, and say what they do not know", async () => {
    const study = { ...BASE, priceTable: monthly(2), taxShort: 0.3 };
    const [unit, funded] = [await backtest(study), await backtest({ ...study, initial: 500 })];
    expect(codesOf(unit).slice(0, 2)).toEqual(["no-distributions", "tax-rate-missing"]);
    expect(unit.strategies[1].taxes.paid).toBeGreaterThan(0);
    expect(500 * unit.strategies[1].taxes.paid).toBeCloseTo(funded.strategies[1].money.taxes, 9);
  });

  it("fail a policy that sells short", async () => {
    const strategies = ["ew", "fixed:weights={A:1.2,B:-0.2},minWeight=-1,maxWeight=2"];
    const result = await backtest({ ...BASE, priceTable: monthly(2), strategies, ...RATES });
    expect(result.strategies.map(({ error }) => error?.message)).toEqual([
      undefined,
      expect.stringContaining("sells short"),
    ]);
  });

  it.each([
    [{ taxShort: 20 }, /taxShort must be a fraction below 1, such as 0.2/],
    [{ taxIncome: "0.2,A=37" }, /taxIncome.*fraction below 1/],
    [{ taxLong: "120%" }, /taxLong must be a fraction below 1.*not "120%"/],
    [{ taxIncome: 0.2 }, /needs distributions, and there are none for A, B/],
    [{ taxIncome: "0,Z=0.2" }, /names Z, which is not in the data/],
    [{ lots: "average" }, /--lots needs a tax rate/],
    [{ ...RATES, horizon: 5, paths: 100 }, /no lots to tax/],
  ])("refuse %j", async (keys, message) => {
    await expect(backtest({ ...BASE, priceTable: monthly(2), ...keys })).rejects.toThrow(message);
  });
});
