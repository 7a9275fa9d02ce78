import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { METAHEURISTICS } from "../../src/optimize/metaheuristics/index.js";
import { decideOn } from "./random-problems.js";
import { randomRiskProblem } from "./random-risk-problems.js";
import { expectWithinLimits, labelOf } from "./within-limits.js";

const answers = JSON.parse(readFileSync(new URL("reference/risk-answers.json", import.meta.url), "utf8"));
const cases = answers.map((answer, seed) => ({ ...answer, problem: randomRiskProblem(seed) }));
const solvable = cases.filter(({ outcome }) => outcome !== "infeasible" && outcome !== "unsolved");

function expectValue(actual, expected, problem) {
  const tolerance = 1e-6 * Math.abs(expected) + (problem.keys.risk === "variance" ? 1e-12 : 1e-9);
  expect.soft(Math.abs(actual - expected), `${labelOf(problem)} ${actual} ${expected}`).toBeLessThanOrEqual(tolerance);
}

/** A message rounds its figure up, to four digits. */
function expectFigure(message, pattern, expected, problem) {
  const share = Number(pattern.exec(message)?.[1]) / expected;
  expect.soft(share, `${labelOf(problem)} ${message}`).toBeGreaterThan(1 - 1e-6);
  expect.soft(share, `${labelOf(problem)} ${message}`).toBeLessThan(1.001);
}

describe("against CVXOPT, with every risk measure under every mix of limits", { timeout: 300_000 }, () => {
  it.each([...new Set(cases.map(({ problem }) => problem.name))])("%s", async (name) => {
    const own = solvable.filter(({ problem }) => problem.name === name);
    expect(own.length).toBeGreaterThan(0);
    for (const { problem, value, outcome, least } of own) {
      const found = await decideOn(problem);
      expectWithinLimits(found.weights, problem, found.codes);
      if (value !== undefined) expectValue(found.value, value, problem);
      if (outcome !== undefined && outcome !== "feasible") expect(found.codes, labelOf(problem)).toContain(outcome);
      if (outcome !== "turnover-relaxed") continue;
      expectFigure(found.messages.toReversed().join(), /gave way to ([\d.]+),/, least, problem);
      const traded = found.weights.reduce((sum, weight, i) => sum + Math.abs(weight - problem.holdings[i]), 0);
      expect.soft(traded, labelOf(problem)).toBeCloseTo(least, 3);
    }
  });

  it("refuses the limits that no portfolio meets, and says the least risk that can be had", async () => {
    const infeasible = cases.filter(({ outcome }) => outcome === "infeasible");
    expect(infeasible.length).toBeGreaterThan(0);
    for (const { problem, least } of infeasible) {
      const error = await decideOn(problem).catch((thrown) => thrown);
      expect.soft(error.name, labelOf(problem)).toBe("InputError");
      if (least !== undefined) expectFigure(error.message, /can be had is ([\d.e-]+):/, least, problem);
    }
  });

  it("lets each metaheuristic meet the limits and report the optimum, and most come near it", async () => {
    const solvers = Object.keys(METAHEURISTICS).filter((solver) => solver !== "random");
    const small = solvable.filter(({ value, problem }) => value !== undefined && problem.symbols.length <= 5);
    const gaps = [];
    for (const [i, { problem, value }] of small.slice(0, 60).entries()) {
      const found = await decideOn(problem, { solver: solvers[i % solvers.length], population: 30, iterations: 80 });
      expectWithinLimits(found.weights, problem, found.codes);
      expectValue(found.optimum, value, problem);
      gaps.push(Math.abs(found.value - value) / (Math.abs(value) + 1e-9));
    }
    expect(gaps.filter((gap) => gap < 0.01).length).toBeGreaterThanOrEqual(50);
  });
});
