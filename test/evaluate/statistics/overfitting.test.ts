import fc from "fast-check";
import { expect, test } from "vitest";
import { blockMoments, overfittingProbability } from "../../../src/evaluate/statistics/overfitting.js";
import { randomStream } from "../../../src/numerics/random.js";
import { simulateReturns } from "./simulation.js";

const probability = (trials, blocks) =>
  overfittingProbability(trials.map((returns) => blockMoments(Float64Array.from(returns), blocks)));
const simulate = (sharpes, seed) => simulateReturns({ bars: 480, periodsPerYear: 252, sharpes }, randomStream(seed));
const average = (values) => values.reduce((sum, x) => sum + x, 0) / values.length;

/** The paper's procedure on the returns themselves, with mid-ranks for ties. */
function byDefinition(trials, blocks) {
  const sharpes = (mask) =>
    trials.map((returns) => {
      const part = returns.filter((_, bar) => (mask >> Math.floor((bar * blocks) / returns.length)) & 1);
      const mean = average(part);
      return (mean / Math.sqrt(average(part.map((x) => (x - mean) ** 2))) || 0).toFixed(9) * 1;
    });
  const masks = [...Array(2 ** blocks).keys()].filter((mask) => mask.toString(2).split("1").length - 1 === blocks / 2);
  const verdicts = masks.map((mask) => {
    const [inside, outside] = [sharpes(mask), sharpes(~mask)];
    const logits = outside
      .filter((_, trial) => inside[trial] === Math.max(...inside))
      .map((own) => outside.filter((x) => x < own).length + (outside.filter((x) => x === own).length + 1) / 2)
      .map((rank) => Math.log(rank / (trials.length + 1 - rank)));
    return average(logits.map((logit) => (logit === 0 ? 0.5 : Number(logit < 0))));
  });
  return average(verdicts);
}

test("blocks share out every bar", () => {
  expect(blockMoments(Float64Array.of(1, 2, 3, 4, 5), 2)).toEqual({ counts: [2, 3], sums: [3, 12], squares: [5, 50] });
});

test("agrees with the definition, ties included", () => {
  const returns = fc.array(fc.integer({ min: -1, max: 2 }), { minLength: 12, maxLength: 12 });
  const trials = fc.array(returns, { minLength: 2, maxLength: 30, size: "max" });
  fc.assert(
    fc.property(trials, fc.constantFrom(2, 4, 6), (trials, blocks) => {
      expect(probability(trials, blocks)).toBeCloseTo(byDefinition(trials, blocks), 12);
    }),
    { seed: 1 },
  );
});

test("is a half on average without skill, and near zero with it", () => {
  const luck = Array.from({ length: 200 }, (_, seed) => probability(simulate(Array(9).fill(0), seed), 8));
  expect(Math.abs(average(luck) - 0.5)).toBeLessThan(0.05);
  expect(probability(simulate([6, ...Array(19).fill(0)], 1))).toBeLessThan(0.01);
});

test("is near 1 when every trial gives back in one half what it gains in the other", () => {
  const demeaned = simulate(Array(10).fill(0), 1).map((returns) => {
    const mean = average(returns);
    return returns.map((x) => x - mean);
  });
  expect(probability(demeaned)).toBeGreaterThan(0.99);
});

test("identical, levered and idle trials tie", () => {
  const [returns] = simulate([1], 1);
  expect(probability([1, 1, 0.3, 1.7].map((leverage) => returns.map((x) => x * leverage)))).toBe(0.5);
  expect(probability([0, 1e-15, -1e-15].map((leverage) => returns.map((x) => x * leverage)))).toBe(0.5);
});

test("too little to rank gives null", () => {
  const [first, second] = simulate([0, 0], 1);
  expect(probability([first])).toBeNull();
  expect(probability([first.subarray(0, 15), second.subarray(0, 15)])).toBeNull();
  expect(probability([first, second.with(3, Number.NaN)])).toBeNull();
});

test("unequal trials and an odd number of blocks are refused", () => {
  const [first, second] = simulate([0, 0], 1);
  expect(() => probability([first, second.subarray(1)])).toThrow(/same dates/);
  expect(() => blockMoments(first, 7)).toThrow(/even/);
});
