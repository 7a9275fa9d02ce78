import fc from "fast-check";
import { expect, it } from "vitest";
import { chooseLots } from "../../src/engine/account/whole-lots.js";
import { backtest, orders as ordersFor } from "../../src/index.js";
import { randomStream } from "../../src/numerics/random.js";
import { runCli, tempFile } from "../support/cli.js";
import { codesOf, csvOf, randomTable, tableOf } from "../support/markets.js";

const orders = async (...args) => {
  const { code, stdout, stderr } = await runCli(["orders", ...args, "--json"]);
  return code === 0 ? JSON.parse(stdout) : { code, stderr };
};
const tradesOf = ({ positions }) => Object.fromEntries(positions.map(({ symbol, shares }) => [symbol, shares]));
const holdings = (text) => ["--holdings", tempFile("held.csv", `Symbol,Shares\n${text}\n`)];
const prices = [
  "--prices",
  tempFile(
    "p.csv",
    csvOf({
      dates: ["2023-12-01", "2024-01-02", "2024-01-03"],
      prices: { A: [9, 11, 10], B: [21, 19, 20], C: [5, null, null] },
    }),
  ),
  "--periods-per-year",
  "252",
  "--lookback",
  "3",
];

it("sizes whole lots after costs, as worked by hand", async () => {
  // Of 10,000, about 9,920 is left after costs, so each wants 4,960: sell 300 A, and buy 200 B, not 248.
  const result = await orders(
    ...prices,
    "--strategy",
    "ew",
    ...holdings("A,800"),
    "--cash",
    "2000",
    "--lot",
    "100",
    "--cost-bps",
    "100",
  );
  expect(tradesOf(result)).toEqual({ A: -300, B: 200 });
  expect(result).toMatchObject({ wealth: 10_000, fees: 70, cashAfter: 930, date: "2024-01-03" });
  expect(codesOf(result)).toContain("old-prices");
});

it("keeps a holding without a price, and an odd lot", async () => {
  const result = await orders(
    ...prices,
    "--strategy",
    "fixed:weights.A=1",
    ...holdings("B,150\nC,100"),
    "--lot",
    "100",
  );
  expect(tradesOf(result)).toEqual({ A: 200, B: -100, C: 0 });
  expect(codesOf(result)).toEqual(expect.arrayContaining(["untradable", "odd-lots"]));
});

it("sizes a holding whose market is closed at its last close, and says to wait", async () => {
  const file = tempFile("p.csv", csvOf(tableOf({ A: [9, 11, 10], B: [21, 20, null] })));
  const result = await orders("--prices", file, "--strategy", "fixed:weights={A:0.6,B:0.4}", "--cash", "1000");
  expect(tradesOf(result)).toEqual({ A: 60, B: 20 });
  expect(result.warnings.find(({ code }) => code === "market-closed").symbols).toEqual(["B"]);
});

it("leaves alone a stock that is frozen at one price, but not a money-market fund", async () => {
  const table = randomTable(1, { assets: 2, bars: 60 });
  table.prices.B.fill(table.prices.B[30], 30);
  table.prices.FUND = table.dates.map(() => 1);
  const strategy = "fixed:weights={A:0.25,B:0.5,FUND:0.25}";
  const result = await orders("--prices", tempFile("p.csv", csvOf(table)), "--strategy", strategy, "--cash", "1000000");
  expect(tradesOf(result)).toMatchObject({ B: 0, FUND: 500_000 });
  expect(result.warnings.find(({ code }) => code === "frozen-price").symbols).toEqual(["B"]);
});

it("says when lots leave much of a small account in cash", async () => {
  const small = (lot) => orders(...prices, "--strategy", "ew", "--cash", "2000", "--lot", lot);
  expect((await small("100")).warnings.find(({ code }) => code === "idle-cash").message).toMatch(/50% .* none of B/);
  expect(codesOf(await small("1"))).not.toContain("idle-cash");
});

it.each(["a file", "a pipe"])("decides on adjusted closes and trades at unadjusted ones, from %s", async (source) => {
  const input = "Date,Close,Adj Close\n2024-01-01,48,24\n2024-01-02,52,26\n2024-01-03,50,25\n";
  const prices = source === "a file" ? tempFile("X.csv", input) : "-";
  const flags = "--lookback 3 --strategy ew --cash 1000 --json".split(" ");
  const { stdout } = await runCli(["orders", "--prices", prices, ...flags], { input });
  expect(JSON.parse(stdout).positions).toMatchObject([{ price: 50, shares: 20 }]);
});

it("aims at the weights that a backtest chooses on that date", async () => {
  const table = randomTable(1);
  const { decided, weights } = (await backtest({ priceTable: table, lookback: 40, strategies: "de-mpt" })).strategies[0]
    .rebalances[1];
  const { positions } = await orders(
    "--prices",
    tempFile("p.csv", csvOf(table)),
    "--to",
    decided,
    "--lookback",
    "40",
    "--strategy",
    "de-mpt",
    "--cash",
    "1e6",
  );
  expect(Object.fromEntries(positions.map(({ symbol, targetWeight }) => [symbol, targetWeight]))).toEqual(weights);
});

it.each([
  [[...holdings("AA,1")], /row 2: there are no prices for AA. Did you mean "A"/],
  [[], /nothing to invest/],
  [["--cash", "1", "--strategy", "gmv"], /one strategy/],
])("refuses %j", async (args, message) => {
  expect(await orders(...prices, "--strategy", "ew", ...args)).toEqual({
    code: 2,
    stderr: expect.stringMatching(message),
  });
});

it("never overspends, never sells what is not held, and ends near the target", () => {
  const property = fc.property(
    fc.nat(),
    fc.integer({ min: 1, max: 12 }),
    fc.constantFrom(1e-4, 1, 100),
    (seed, assets, lot) => {
      const random = randomStream(seed);
      const draw = (value) => Float64Array.from({ length: assets }, value);
      const price = draw(() => 1 + 300 * random.uniform() ** 3);
      const held = draw(() => (random.uniform() < 0.5 ? random.integer(30) * Math.max(1, lot) : 0));
      const raw = draw((_, i) => (i === 0 || random.uniform() < 0.7 ? random.uniform() : 0));
      const target = raw.map((value) => value / raw.reduce((a, b) => a + b));
      const [cash, buyCost, sellCost] = [
        50_000 * random.uniform() ** 4,
        0.02 * random.uniform(),
        0.02 * random.uniform(),
      ];
      const costOf = (_, amount) => Math.abs(amount) * (amount > 0 ? buyCost : sellCost);
      const before = held.reduce((all, shares, i) => all + shares * price[i], cash);
      const lots = chooseLots({
        held,
        prices: price,
        lots: draw(() => lot),
        cash,
        costOf,
        ordersAfter: (costs) => target.map((weight, i) => weight * (before - costs) - held[i] * price[i]),
        mayShort: () => false,
        mayBorrow: false,
      });

      const after = held.map((shares, i) => (shares + lots[i] * lot) * price[i]);
      const left = lots.reduce(
        (rest, count, i) => rest - count * lot * price[i] * (count > 0 ? 1 + buyCost : 1 - sellCost),
        cash,
      );
      const wealth = after.reduce((a, b) => a + b, left);
      expect(lots.every(Number.isInteger)).toBe(true);
      // Nothing that is below its target by more than the costs is sold.
      for (const [i, count] of lots.entries())
        if (count < 0) expect(held[i] * price[i]).toBeGreaterThan(0.95 * target[i] * before);
      expect(left).toBeGreaterThanOrEqual(-1e-12 * wealth);
      expect(Math.min(...after)).toBeGreaterThanOrEqual(-1e-9);
      for (const [i, value] of after.entries())
        expect(Math.abs(value - target[i] * wealth)).toBeLessThan(2 * lot * Math.max(...price));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

it("offers a broker's cash, and spends it only when told to", async () => {
  const args = [...prices, "--strategy", "fixed:weights.A=1", ...holdings("A,100\nCash,500.5")];
  const offered = await orders(...args);
  expect(offered).toMatchObject({ wealth: 1000, cashInHoldings: 500.5 });
  const [flag] = /--cash=[\d.]*\d/.exec(offered.warnings.find(({ code }) => code === "cash-in-holdings").message);
  const taken = await orders(...args, flag);
  expect([taken.wealth, tradesOf(taken)]).toEqual([1500.5, { A: 50 }]);
  expect(codesOf(taken)).not.toContain("cash-in-holdings");
});

const book = (keys) =>
  ordersFor({ priceTable: tableOf({ A: [9, 11, 10], B: [21, 19, 20], COIN: [990, 1010, 1000] }), ...keys });
const MIX = "fixed:weights={A:0.6,B:0.3,COIN:0.1}";

it("sells nothing that is underweight to make up for a coin that is less than a lot", async () => {
  const keys = { strategies: MIX, holdings: { A: 30, B: 10, COIN: 0.5 } };
  const whole = await book(keys);
  expect(tradesOf(whole)).toEqual({ A: 0, B: 0, COIN: 0 });
  expect(whole.warnings.find(({ code }) => code === "large-lots").message).toContain("--lot 1,COIN=0.001");
  for (const lot of ["1,COIN=0.001", { COIN: 0.001 }, ["COIN=0.001", 1]])
    expect(tradesOf(await book({ ...keys, lot }))).toEqual({ A: 30, B: 5, COIN: -0.4 });
  await expect(book({ ...keys, lot: "CION=0.1" })).rejects.toThrow(
    '--lot names CION, which is not in the data. Did you mean "COIN"?',
  );
});

it("invests cash in what is underweight without selling", async () => {
  // Of 2,000, A lacks 400 and COIN 200, and B is 200 over. The 400 go two to one.
  const keys = { strategies: MIX, holdings: { A: 80, B: 40 }, cash: 400, lot: 0.001, buyOnly: true };
  expect(tradesOf(await book(keys))).toEqual({ A: 26.667, B: 0, COIN: 0.133 });
  await expect(book({ ...keys, cash: 0 })).rejects.toThrow("there is none");
});

it("drops an order that is worth no more than its commission", async () => {
  const keys = { strategies: "fixed:weights={A:0.5,B:0.5}", holdings: { A: 100, B: 50 }, commission: 5, lot: 0.001 };
  expect(await book({ ...keys, cash: 12 })).toMatchObject({ fees: 0, cashAfter: 12 });
  expect(tradesOf(await book({ ...keys, cash: 30 }))).toEqual({ A: 1, B: 0.5 });
});
