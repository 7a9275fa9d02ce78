import { expect, it } from "vitest";
import { optimize } from "../../src/index.js";
import { randomStream } from "../../src/numerics/random.js";
import { tempFile } from "../support/cli.js";
import { pricesFrom, randomTable, referenceTable, tableOf } from "../support/markets.js";
import { expectAll } from "../support/textbook.js";

const weightsOf = async (data, spec) => (await optimize({ ...data, strategies: [spec] })).strategies[0].weights;

// A and B are a pair, and C and D. E stands alone, a little nearer to the second.
const covariance = [
  [1, 0.8, 0, 0, 0],
  [0.8, 1, 0, 0, 0],
  [0, 0, 2, 1.6, 0.2],
  [0, 0, 1.6, 2, 0.2],
  [0, 0, 0.2, 0.2, 4],
];
const moments = tempFile("m.json", JSON.stringify({ symbols: [..."ABCDE"], mean: [0, 0, 0, 0, 0], covariance }));

it("splits herc's weight at each fork against the sums of the clusters' variances", async () => {
  // Those are 0.9, 1.8 and 4.
  const [first, rest] = [5.8 / 6.7, 0.9 / 6.7];
  const expected = [first / 2, first / 2, (rest * 2) / 5.8, (rest * 2) / 5.8, (rest * 1.8) / 5.8];
  expectAll(Object.values(await weightsOf({ moments }, "herc:clusters=3")), expected);
});

it("gives nco the least variance across its clusters", async () => {
  // The inverse of [[0.9, 0, 0], [0, 1.8, 0.2], [0, 0.2, 4]], summed by row.
  const [a, c, e] = [1 / 0.9, 3.8 / 7.16, 1.6 / 7.16];
  const expected = [a / 2, a / 2, c / 2, c / 2, e].map((size) => size / (a + c + e));
  expectAll(Object.values(await weightsOf({ moments }, "nco:clusters=3")), expected, 10);
});

it("bisects by drawdown as an implementation on SciPy's complete linkage does", async () => {
  const weights = await weightsOf({ priceTable: referenceTable() }, "hrp:risk=max-drawdown,linkage=complete");
  expectAll(
    Object.values(weights),
    [0.342302359976, 0.231412912594, 0.104460100313, 0.190183432293, 0.131641194824],
    10,
  );
});

it.each(["herc", "nco"])("%s finds the four sectors of a market", async (name) => {
  const random = randomStream("sectors");
  const sectors = [0, 1, 2, 3].map(() => Array.from({ length: 200 }, () => 0.01 * random.normal()));
  const prices = Array.from({ length: 12 }, (_, i) => [
    `S${i}`,
    pricesFrom(sectors[i % 4].map((shock) => shock + 0.004 * random.normal())),
  ]);
  const data = { priceTable: tableOf(Object.fromEntries(prices)) };
  expect(await weightsOf(data, name)).toEqual(await weightsOf(data, `${name}:clusters=4`));
  expect(await weightsOf(data, name)).not.toEqual(await weightsOf(data, `${name}:clusters=3`));
});

it.each(["herc", "nco", "herc:risk=cdar", "nco:risk=worst-loss", "hrp:risk=mad,linkage=ward"])(
  "%s does not depend on the order of the columns",
  async (spec) => {
    const table = randomTable(2, { assets: 14, bars: 90 });
    const reversed = { ...table, prices: Object.fromEntries(Object.entries(table.prices).reverse()) };
    const [weights, others] = [
      await weightsOf({ priceTable: table }, spec),
      await weightsOf({ priceTable: reversed }, spec),
    ];
    expect(Object.keys(weights).length).toBeGreaterThan(1);
    for (const symbol of Object.keys(table.prices)) expect(others[symbol] ?? 0).toBeCloseTo(weights[symbol] ?? 0, 10);
  },
);

it("says that a tree takes no solver", async () => {
  await expect(weightsOf({ priceTable: referenceTable() }, "hrp:risk=cdar,solver=de")).rejects.toThrow(
    "takes no solver",
  );
});

it.each(["herc:clusters=9", "nco:risk=cvar", "hrp:risk=ulcer"])("%s gives one asset everything", async (spec) => {
  expect(await weightsOf({ priceTable: randomTable(1, { assets: 1 }) }, spec)).toEqual({ A: 1 });
});
