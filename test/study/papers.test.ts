// The shipped configs, against the figures that the papers print.
import { readdirSync } from "node:fs";
import { expect, it } from "vitest";
import { frontier, optimize } from "../../src/index.js";
import { runCli, tempFile } from "../support/cli.js";
import { codesOf, csvOf, randomTable } from "../support/markets.js";

const json = async (...args) => {
  const { code, stdout, stderr } = await runCli([...args, "--json"]);
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
};
const AMAL = "config/papers/amal-2024-moments.yaml";

it("traces Amal's Appendix D by PSO", async () => {
  const [{ points }] = (await json("frontier", "config/papers/amal-2024.yaml")).strategies;
  expect(points).toHaveLength(23);
  const last = points.find(({ value }) => value === 1.5224);
  expect(points[0].statistics.rvar).toBeCloseTo(0.043731, 3.7);
  expect(last.statistics.rvar).toBeCloseTo(0.050378, 3.7);
  const printed = {
    BBCA: 0.3314,
    BBNI: 0.0366,
    BBRI: 0.0062,
    BBTN: 0,
    BDMN: 0.1147,
    BMRI: 0.036,
    BNGA: 0.232,
    BRIS: 0.054,
    NISP: 0.1891,
  };
  // The paper's inputs are rounded.
  for (const [symbol, weight] of Object.entries(printed))
    expect(Math.abs((last.weights[symbol] ?? 0) - weight)).toBeLessThan(0.003);
});

it("finds the peak beyond the end of Amal's frontier, where the Sharpe ratio is greatest", async () => {
  const [[overTau], [overTarget]] = await Promise.all(
    ["mean-var", "markowitz"].map(async (name) => (await frontier({ moments: AMAL, strategies: name })).strategies),
  );
  const [tangency] = (await optimize({ moments: AMAL, strategies: "max-sharpe" })).strategies;
  expect(overTau.points[overTau.best].statistics.rvar).toBeCloseTo(0.06083, 5);
  expect(overTarget.points[overTarget.best].statistics.sharpe).toBeCloseTo(tangency.objective, 8);
  const means = overTarget.points.map(({ statistics }) => statistics.mean);
  expect(means).toEqual(means.toSorted((a, b) => a - b));
  expect(means.at(-1)).toBeCloseTo(0.00131, 9);
});

it("ends a frontier where its targets go out of reach", async () => {
  const result = await frontier({ moments: AMAL, targetReturn: [0.001, 0.002] });
  expect(result.strategies[0].points.map(({ value }) => value)).toEqual([0.001]);
  expect(codesOf(result)).toEqual(["target-unreachable"]);
});

it("beats Sihotang's printed portfolio on its own inputs", async () => {
  const [de, , printed] = (await json("optimize", "config/papers/sihotang-2026.yaml")).strategies;
  expect(printed.statistics.sharpe).toBeCloseTo((0.05425 - 0.02) / Math.sqrt(0.046675), 12);
  expect(de.runs.objective.worst).toBeCloseTo(0.19462, 4);
});

it.each(readdirSync("config/papers").filter((name) => /^(anam|kusumawati|amiruddin)/.test(name)))(
  "runs %s on other prices",
  async (name) => {
    const table = randomTable(1, { assets: 8, bars: 150 });
    const args = [
      "--prices",
      tempFile("p.csv", csvOf(table)),
      "--symbols",
      Object.keys(table.prices).join(),
      "--from",
      "2024-01-01",
      "--to",
      "2024-12-31",
    ];
    const { strategies } = await json("optimize", `config/papers/${name}`, ...args, "--runs", "1");
    for (const { weights } of strategies) expect(Object.values(weights).reduce((a, b) => a + b)).toBeCloseTo(1, 9);
  },
);

it.each([
  [
    {
      symbols: ["A", "B"],
      mean: [1],
      covariance: [
        [1, 0],
        [0, 1],
      ],
    },
    /mean has 1 value for 2 symbols/,
  ],
  [{ symbols: ["A", "B"], mean: [1, 1], covariance: [[1, 0]] }, /must have 2 rows of 2 values/],
  [
    {
      symbols: ["A", "B"],
      mean: [1, 1],
      covariance: [
        [1, 0.2],
        [0.3, 1],
      ],
    },
    /not symmetric: A with B/,
  ],
  [
    {
      symbols: ["A", "B"],
      mean: [1, 1],
      covariance: [
        [1, 2],
        [2, 1],
      ],
    },
    /negative variance/,
  ],
  [
    {
      symbols: ["A", "A"],
      mean: [1, 1],
      covariance: [
        [1, 0],
        [0, 1],
      ],
    },
    /A is listed twice/,
  ],
  [{ symbols: ["A"], covariance: [[1]] }, /m.json: mean is required/],
])("refuses the moments %j", (moments, message) =>
  expect(optimize({ moments: tempFile("m.json", JSON.stringify(moments)) })).rejects.toThrow(message),
);

it.each(["mean-cvar", "gmv:covariance=ewma", "ew:select=momentum", "mean-var-pso:var=historical"])(
  "says that %s needs more than moments",
  (spec) => expect(optimize({ moments: AMAL, strategies: spec })).rejects.toThrow(/which --moments does not give/),
);
