import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { decideOn, randomProblem } from "./random-problems.js";
import { expectWithinLimits, labelOf } from "./within-limits.js";

const answers = JSON.parse(readFileSync(new URL("reference/answers.json", import.meta.url), "utf8"));
const cases = answers.map((answer, seed) => ({ ...answer, problem: randomProblem(seed) }));

/** CVXOPT's own error is absolute, and a variance is a far smaller number than the other objectives. */
function expectValue(actual, expected, problem) {
  const isVariance = ["gmv", "track"].includes(problem.name) || "targetReturn" in problem.keys;
  const tolerance = 1e-6 * Math.abs(expected) + (isVariance ? 1e-12 : 1e-9);
  expect(Math.abs(actual - expected), labelOf(problem)).toBeLessThanOrEqual(tolerance);
}

describe("against CVXOPT, under every mix of limits", () => {
  const solvable = cases.filter(({ outcome }) => outcome !== "infeasible" && outcome !== "unsolved");

  it.each([...new Set(cases.map(({ problem }) => problem.name))])("%s", { timeout: 120_000 }, async (name) => {
    const own = solvable.filter(({ problem }) => problem.name === name);
    expect(own.length).toBeGreaterThan(0);
    for (const { problem, value, weights, outcome } of own) {
      const found = await decideOn(problem);
      expectWithinLimits(found.weights, problem, found.codes);
      if (value !== undefined) expectValue(found.value, value, problem);
      for (const [i, weight] of (weights ?? []).entries())
        expect(found.weights[i], labelOf(problem)).toBeCloseTo(weight, 4);
      if (outcome !== undefined && outcome !== "feasible") expect(found.codes, labelOf(problem)).toContain(outcome);
    }
  });

  it.each([3293, 5921])("does not circle on a limit that follows from the others (seed %i)", async (seed) => {
    const problem = randomProblem(seed);
    const { weights, codes } = await decideOn(problem);
    expectWithinLimits(weights, problem, codes);
  });

  it("refuses the limits that no portfolio meets, unless a rule can hold cash", async () => {
    const infeasible = cases.filter(({ outcome }) => outcome === "infeasible");
    expect(infeasible.length).toBeGreaterThan(0);
    for (const { problem } of infeasible) {
      const found = await decideOn(problem).catch((error) => error);
      if (found.codes?.includes("caps-unfilled")) expectWithinLimits(found.weights, problem, found.codes);
      else expect(found.name, labelOf(problem)).toBe("InputError");
    }
  });

  it.each(["de", "pso-mutation"])("%s nears the optimum, and reports it", { timeout: 120_000 }, async (solver) => {
    const small = solvable.filter(({ value, problem }) => value !== undefined && problem.symbols.length <= 8);
    const gaps = [];
    for (const { problem, value } of small.slice(0, 50)) {
      const found = await decideOn(problem, { solver, population: 40, iterations: 150 });
      expectWithinLimits(found.weights, problem, found.codes);
      expectValue(found.optimum, value, problem);
      gaps.push(Math.abs(found.value - value) / (Math.abs(value) + 1e-9));
    }
    expect(gaps.filter((gap) => gap < 0.01).length).toBeGreaterThanOrEqual(45);
  });
});
