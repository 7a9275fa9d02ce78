import fc from "fast-check";
import { Matrix } from "ml-matrix";
import { describe, expect, it } from "vitest";
import * as kernels from "../../src/numerics/kernels.js";
import { randomStream } from "../../src/numerics/random.js";
import { allocate, copyOf, filled, withWorkspace } from "../../src/numerics/workspace.js";

const size = fc.integer({ min: 1, max: 23 });

/** Runs `check` on seeded shapes, in memory left full of NaN so that a read of stale memory shows. */
function forShapes(check) {
  const property = fc.property(size, size, size, fc.nat(), (a, b, c, seed) => {
    withWorkspace(() => filled(20_000, Number.NaN));
    const random = randomStream(seed);
    const draw = (rows, columns) => Matrix.rand(rows, columns, { random: () => random.normal() });
    withWorkspace(() => check(a, b, c, draw, random));
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
}

const block = (matrix) => copyOf(matrix.to1DArray());

function expectClose(actual, expected) {
  expect(actual.length).toBe(expected.length);
  expect(Math.max(...expected.map((value, i) => Math.abs(value - actual[i])))).toBeLessThan(1e-12);
}

describe("against ml-matrix", () => {
  it("multiplies matrices of any shape", () =>
    forShapes((rows, depth, columns, draw) => {
      const [left, right] = [draw(rows, depth), draw(depth, columns)];
      const product = kernels.multiplierBy(block(right), columns)(block(left), allocate(rows * columns));
      expectClose(product, left.mmul(right).to1DArray());
    }));

  it("forms a centred product that is exactly symmetric", () =>
    forShapes((rows, columns, _, draw) => {
      const [matrix, center] = [draw(rows, columns), draw(1, columns)];
      const centered = matrix.clone().subRowVector(center);
      const product = kernels.centeredProduct(block(matrix), block(center), 0.25);
      expectClose(product, centered.transpose().mmul(centered).mul(0.25).to1DArray());
      expect(Matrix.from1DArray(columns, columns, product).isSymmetric()).toBe(true);
    }));

  it("multiplies by vectors on either side, with and without zeros", () =>
    forShapes((rows, columns, _, draw) => {
      const [matrix, other, column] = [draw(rows, columns), draw(rows, columns), draw(columns, 1)];
      const row = new Matrix([
        draw(1, rows)
          .getRow(0)
          .map((value) => Math.max(0, value)),
      ]);
      expectClose(kernels.dotRows(block(matrix), block(column), allocate(rows)), matrix.mmul(column).to1DArray());
      expectClose(kernels.combineRows(block(matrix), block(row), allocate(columns)), row.mmul(matrix).to1DArray());
      expectClose(kernels.pairRows(block(matrix), block(other), allocate(rows)), matrix.mmul(other.transpose()).diag());
    }));

  it("finds the lowest values that sorting finds, ties included", () =>
    forShapes((rows, assets, eighths, draw, random) => {
      const length = 8 * eighths - random.integer(8);
      const keep = 1 + random.integer(length);
      const [weights, series] = [draw(rows, assets).round(), draw(assets, length).round()];
      const lowest = kernels.lowestValues(block(weights), block(series), length, keep, allocate(3 * rows));
      weights
        .mmul(series)
        .to2DArray()
        .forEach((path, row) => {
          const kept = path.sort((a, b) => a - b).slice(0, keep);
          expectClose(lowest.subarray(3 * row, 3 * row + 2), [kept.reduce((a, b) => a + b), kept.at(-1)]);
          if (keep > 1) expectClose([lowest[3 * row + 2]], [kept.at(-2)]);
        });
    }));
});

describe("repair", () => {
  const boundsFor = (columns, random) => [
    copyOf(Array.from({ length: columns }, () => (random.uniform() - 0.5) / columns)),
    copyOf(Array.from({ length: columns }, () => (1 + 2 * random.uniform()) / columns)),
  ];

  it("projects as a slow bisection does", () =>
    forShapes((rows, columns, scale, draw, random) => {
      const [lower, upper] = boundsFor(columns, random);
      const points = draw(rows, columns).mul(scale / 10);
      const projected = block(points);
      kernels.projectRows(projected, lower, upper);
      const expected = points.to2DArray().flatMap((point) => {
        const at = (shift) => point.map((value, i) => Math.min(upper[i], Math.max(lower[i], value - shift)));
        let [low, high] = [-100, 100];
        for (let step = 0; step < 70; step++) {
          if (at((low + high) / 2).reduce((a, b) => a + b) > 1) low = (low + high) / 2;
          else high = (low + high) / 2;
        }
        return at(low);
      });
      expectClose(projected, expected);
    }));

  it("clamps and rescales into the bounds", () => {
    const row = copyOf([0.6, -0.5, 0.2]);
    kernels.rescaleRows(row, filled(3, 0), filled(3, 1));
    expectClose(row, [0.75, 0, 0.25]);
    forShapes((rows, columns, _, draw, random) => {
      const [lower, upper] = boundsFor(columns, random);
      const points = block(draw(rows, columns));
      kernels.rescaleRows(points, lower, upper);
      expectClose(Matrix.from1DArray(rows, columns, points).sum("row"), new Array(rows).fill(1));
      expect(points.every((value, at) => value >= lower[at % columns] && value <= upper[at % columns])).toBe(true);
    });
  });
});

it("fills blocks with uniform numbers that follow from the seed", () => {
  const draw = (seed) => withWorkspace(() => [...kernels.uniformFiller(randomStream(seed))(allocate(20_001))]);
  const values = draw(1);
  const counts = new Array(10).fill(0);
  for (const value of values) counts[Math.floor(10 * value)]++;
  // The 99.9% point of chi-squared with 9 degrees of freedom.
  expect(counts.reduce((total, count) => total + (count - 2000) ** 2 / 2000, 0)).toBeLessThan(27.88);
  expect(new Set(values).size).toBe(values.length);
  expect(draw(1)).toEqual(values);
  expect(draw(2)[0]).not.toBe(values[0]);
});

it("keeps blocks valid when the workspace grows, and refuses more than 4 GB", () => {
  withWorkspace(() => {
    const early = copyOf([1, 2, 3]);
    filled(3_000_000, 7);
    expect([...kernels.dotRows(early, early, allocate(1))]).toEqual([14]);
  });
  expect(() => allocate(6e8)).toThrow(/more than 4 GB/);
});
