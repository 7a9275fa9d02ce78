// The shipped configs, against the figures that the papers print.
import { describe, expect, it } from "vitest";
import { frontier, optimize } from "../../src/index.js";
import { runCli, tempFile } from "../support/cli.js";
import { codesOf, csvOf, randomTable } from "../support/markets.js";
import { average, covarianceOf, cvarOf, portfolioReturns, returnsOf, sharpeOf, total } from "../support/textbook.js";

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

describe("on other prices, against the papers' own definitions", () => {
  const table = randomTable(1, { assets: 8, bars: 150 });
  const symbols = Object.keys(table.prices);
  const data = ["--prices", tempFile("p.csv", csvOf(table)), "--symbols", symbols.join()];
  const solve = async (paper) => {
    const rest = ["--from", "2024-01-01", "--to", "2024-12-31", "--runs", "1"];
    const { strategies } = await json("optimize", `config/papers/${paper}.yaml`, ...data, ...rest);
    for (const { weights } of strategies) expect(total(Object.values(weights))).toBeCloseTo(1, 9);
    return Object.fromEntries(
      strategies.map((one) => [one.name, { ...one, path: portfolioReturns(table, one.weights) }]),
    );
  };
  const marginalRisks = ({ path }) => symbols.map((symbol) => covarianceOf(returnsOf(table.prices[symbol]), path));

  it("gives Anam's solvers a mean over tail loss above that of the Markowitz portfolios", async () => {
    const found = await solve("anam-2025");
    const ratioOf = ({ path }) => average(path) / cvarOf(path);
    for (const name of ["pso-mutation", "pso", "ga", "bat", "bat-mutation"])
      expect(found[name].objective, name).toBeCloseTo(ratioOf(found[name]), 12);
    expect(ratioOf(found["pso-mutation"])).toBeGreaterThan(Math.max(ratioOf(found["max-sharpe"]), ratioOf(found.gmv)));
    // At the least variance, no asset has a lower marginal risk than the portfolio.
    expect(Math.min(...marginalRisks(found.gmv)) / covarianceOf(found.gmv.path, found.gmv.path)).toBeCloseTo(1, 9);
  });

  it("gives Kusumawati's portfolios equal shares of risk", async () => {
    const found = await solve("kusumawati-2025");
    const errorOf = (one) => {
      const risks = marginalRisks(one).map((risk, i) => risk * (one.weights[symbols[i]] ?? 0));
      return average(risks.map((risk) => (risk / total(risks) - 1 / 8) ** 2));
    };
    // 3.5e-5 is the paper's figure for PSO.
    for (const name of ["pso", "pso-short", "ga"]) expect(errorOf(found[name]), name).toBeLessThan(3.5e-5);
    for (const name of ["ga-short", "aco", "aco-short"])
      expect(found[name].objective, name).toBeCloseTo(errorOf(found[name]), 12);
    expect(errorOf(found.ew)).toBeGreaterThan(1e-3);
  });

  it("holds only the best of each of Amiruddin's clusters, at a Sharpe ratio above theirs", async () => {
    const ownSharpe = ({ symbol }) => sharpeOf(returnsOf(table.prices[symbol]), 0.06 / 252);
    for (const { clustering, weights, objective, path } of Object.values(await solve("amiruddin-2026"))) {
      const members = clustering.assets.filter(({ cluster }) => cluster !== null);
      expect(members.length).toBeGreaterThan(1);
      const best = members.filter((one) =>
        members.every((other) => other.cluster !== one.cluster || ownSharpe(other) <= ownSharpe(one)),
      );
      expect(best.map(({ symbol }) => symbol)).toEqual(expect.arrayContaining(Object.keys(weights)));
      expect(objective).toBeCloseTo(sharpeOf(path, 0.06 / 252), 12);
      expect(objective).toBeGreaterThan(Math.max(...best.map(ownSharpe)));
    }
  });
});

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
