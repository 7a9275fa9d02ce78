import { expect, test } from "vitest";
import { burrLikelihood } from "../../../src/estimate/distributions/likelihood.js";

const sample = Float64Array.of(-1.9, -0.7, -0.2, 0, 0.1, 0.4, 1.3, 2.8);

test.each([
  [0.1, -0.3, 0.2, 1.7],
  [-0.2, 0.4, 1e-8, 1],
  [0.3, 0.2, 0.003, 0.001],
])("the derivatives at %d, %d, %d, %d match finite differences", (...point) => {
  const { gradient, hessian } = burrLikelihood(sample, point);
  for (let i = 0; i < 4; i++) {
    const [up, down] = [1e-6, -1e-6].map((move) => burrLikelihood(sample, point.with(i, point[i] + move)));
    expect(gradient[i]).toBeCloseTo((up.value - down.value) / 2e-6, 5);
    for (let j = 0; j <= i; j++) expect(hessian[4 * i + j]).toBeCloseTo((up.gradient[j] - down.gradient[j]) / 2e-6, 4);
  }
});

test("a value below gamma has no likelihood", () => {
  expect(burrLikelihood(sample, [0, 0, 0.6, 1])).toBeUndefined();
});
