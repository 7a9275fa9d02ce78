import { expect, test } from "vitest";
import { andersonDarling, andersonDarlingCritical } from "../../../src/estimate/distributions/anderson-darling.js";
import { randomStream } from "../../../src/numerics/random.js";

const againstUniform = (sorted) => andersonDarling(sorted.map((u) => ({ below: Math.log(u), above: Math.log1p(-u) })));

test("the statistic, by hand", () => {
  expect(againstUniform([0.2, 0.5])).toBeCloseTo(-2 - (Math.log(0.2 * 0.5) + 3 * Math.log(0.5 * 0.8)) / 2, 14);
});

test.each([
  [0.1, 1.933],
  [0.05, 2.492],
  [0.01, 3.878],
])("the critical value at %d is Marsaglia and Marsaglia's", (significance, expected) => {
  expect(andersonDarlingCritical(significance)).toBeCloseTo(expected, 3);
});

test("a true distribution is rejected as often as promised", () => {
  const random = randomStream("anderson-darling");
  const statistics = Array.from({ length: 5000 }, () =>
    againstUniform(Array.from({ length: 40 }, () => random.uniform()).sort((a, b) => a - b)),
  );
  for (const significance of [0.01, 0.2, 0.6, 0.99]) {
    const critical = andersonDarlingCritical(significance);
    const rate = statistics.filter((statistic) => statistic > critical).length / 5000;
    expect(Math.abs(rate - significance)).toBeLessThan(3.5 * Math.sqrt((significance * (1 - significance)) / 5000));
  }
});
