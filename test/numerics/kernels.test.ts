import fc from "fast-check";
import { Matrix, solve } from "ml-matrix";
import { describe, expect, it } from "vitest";
import { Holdings } from "../../src/numerics/holdings.js";
import * as kernels from "../../src/numerics/kernels.js";
import { lowestValueFinder } from "../../src/numerics/lowest-values.js";
import {
  holdingsRepairer,
  keepCheaper,
  particleMover,
  trialBreeder,
  uniformFiller,
} from "../../src/numerics/population-kernels.js";
import { quadraticFormOf } from "../../src/numerics/quadratic-forms.js";
import { randomStream } from "../../src/numerics/random.js";
import { multiplierNear } from "../../src/numerics/rounded-product.js";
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

/** Most numbers become zero: few in the first columns, and nearly all in the others. */
const thinned = (matrix, random) =>
  new Matrix(
    matrix.to2DArray().map((row) => row.map((value, i) => (random.uniform() < (i < 5 ? 0.8 : 0.05) ? value : 0))),
  );

const marked = (matrix) => {
  const weights = block(matrix);
  return {
    weights,
    held: new Holdings(matrix.rows, matrix.columns).markNonZero(weights),
    costs: filled(matrix.rows, 0),
  };
};

/** What a kernel that trusts the marks sees of each row, against the whole row. */
function expectMarked({ weights, held }, rows, draw) {
  const [columns, probe] = [weights.length / rows, draw(weights.length / rows, 1)];
  expectClose(
    kernels.dotRows(weights, block(probe), allocate(rows), held),
    Matrix.from1DArray(rows, columns, weights).mmul(probe).to1DArray(),
  );
}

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

  it("solves positive definite equations", () =>
    forShapes((rows, columns, _, draw) => {
      const [half, right, extra] = [draw(rows, columns), draw(columns, 1), draw(1, columns).abs().add(1)];
      const matrix = half.transpose().mmul(half);
      const x = kernels.iterativeSolverFor(block(matrix), columns)(block(extra), block(right), 1e-15);
      expectClose(x, solve(matrix.add(Matrix.diag(extra.getRow(0))), right).to1DArray());
    }));

  it("takes quadratic forms", () =>
    forShapes((rows, columns, _, draw) => {
      const [points, half] = [draw(rows, columns), draw(columns, columns)];
      const symmetric = half.clone().add(half.transpose()).div(columns);
      const forms = allocate(rows);
      quadraticFormOf(block(symmetric), columns, rows)(block(points), forms);
      expectClose(forms, points.mmul(symmetric).mmul(points.transpose()).diag());
    }));

  it("takes quadratic forms of sparse rows, whose common columns change from call to call", () =>
    forShapes((rows, more, _, draw, random) => {
      const columns = 60 + 3 * more;
      const half = draw(columns, columns);
      const symmetric = half.clone().add(half.transpose()).div(columns);
      const [formsOf, forms] = [quadraticFormOf(block(symmetric), columns, rows), allocate(rows)];
      for (const kind of ["marked", "marked", "dense", "unmarked"]) {
        const points = kind === "dense" ? draw(rows, columns) : thinned(draw(rows, columns), random);
        const { weights, held } = marked(points);
        formsOf(weights, forms, kind === "marked" ? held : undefined);
        expectClose(forms, points.mmul(symmetric).mul(points).sum("row"));
      }
    }));

  it("multiplies by a covariance to 1e-4 of each row's risk apart from the center, however small", () =>
    forShapes((rows, more, digits, draw, random) => {
      const columns = 3 * more + (rows % 2);
      // The volatilities are up to 10,000 times apart, and one is zero.
      const scales = Array.from({ length: columns }, (_, i) => (i === 1 ? 0 : 10 ** (-4 * random.uniform())));
      const returns = draw(40, columns).addColumnVector(draw(40, 1)).mulRowVector(scales);
      const covariance = returns.transpose().mmul(returns);
      const volatilities = covariance.diag().map(Math.sqrt);
      const center = draw(1, columns);
      const apart = draw(rows, columns).mul(10 ** (-digits / 3));
      apart.setRow(0, new Array(columns).fill(0));
      const points = apart.clone().addRowVector(center);
      const out = allocate(rows * columns);
      multiplierNear(block(covariance), columns, rows)(block(points), block(center), out);
      const errors = Matrix.from1DArray(rows, columns, out).sub(points.mmul(covariance));
      for (let row = 0; row < rows; row++) {
        const risk = Math.hypot(...apart.getRow(row).map((value, i) => value * volatilities[i]));
        const allowed = volatilities.map((volatility) => 1e-4 * risk * volatility * Math.sqrt(columns) + 1e-12);
        expect(errors.getRow(row).filter((error, i) => !(Math.abs(error) <= allowed[i]))).toEqual([]);
      }
    }));

  it("finds the lowest values that sorting finds, for rows far apart, close together and tied", () =>
    forShapes((rows, assets, eighths, draw, random) => {
      const length = 8 * eighths - random.integer(8);
      const keep = 1 + random.integer(Math.ceil(length * random.uniform()));
      const scenarios = draw(length, assets).round().div(32);
      const findLowest = lowestValueFinder(block(scenarios), assets, keep, rows);
      const center = draw(1, assets);
      for (const weights of [
        draw(rows, assets).round(),
        thinned(draw(rows, assets), random),
        ...[0.3, 0.03, 0.003, 0.03].map((spread) => draw(rows, assets).mul(spread).addRowVector(center)),
      ]) {
        const expected = weights
          .mmul(scenarios.transpose())
          .to2DArray()
          .flatMap((path) => {
            const kept = path.sort((a, b) => a - b).slice(0, keep);
            return [kept.reduce((a, b) => a + b), kept.at(-1), kept.at(-2) ?? kept[0]];
          });
        expectClose(findLowest(block(weights)), expected);
        expectClose(findLowest(block(weights), marked(weights).held), expected);
      }
    }));
});

describe("populations", () => {
  it("moves particles by the textbook formula", () =>
    forShapes((rows, columns, _, draw) => {
      const [x, v, own, r1, r2] = Array.from({ length: 5 }, () => draw(rows, columns));
      const leader = draw(1, columns);
      const [positions, velocities] = [block(x), block(v)];
      const particles = {
        positions: { weights: positions, costs: allocate(rows) },
        velocities,
        ownBests: { weights: block(own) },
      };
      const fill = (draws) => draws.set([...r1.to1DArray(), ...r2.to1DArray()]);
      particleMover(particles, fill)(
        { weights: block(leader) },
        { inertia: 0.7, cognitive: 1.5, social: 2, maxVelocity: 3 },
      );
      const pull = Matrix.sub(own, x).mul(r1).mul(1.5).add(x.clone().neg().addRowVector(leader).mul(r2).mul(2));
      const expected = new Matrix(
        v
          .mul(0.7)
          .add(pull)
          .to2DArray()
          .map((row) => row.map((value) => Math.min(3, Math.max(-3, value)))),
      );
      expectClose(velocities, expected.to1DArray());
      expectClose(positions, x.add(expected).to1DArray());
    }));

  it("moves a sparse swarm by the same formula, and rests a weight that nothing pulls", () =>
    forShapes((rows, more, _, draw, random) => {
      const columns = 6 * more;
      const [x, v, own] = Array.from({ length: 3 }, () => thinned(draw(rows, columns), random));
      const leader = thinned(draw(1, columns), random);
      const particles = { positions: marked(x), velocities: block(v), ownBests: marked(own) };
      const fill = (draws, count) => draws.fill(0.25, 0, count / 2).fill(0.75, count / 2, count);
      particleMover(particles, fill)(marked(leader), { inertia: 0.7, cognitive: 1.5, social: 2, maxVelocity: 99 });
      const expected = x.to1DArray().map((position, at) => {
        const [best, led] = [own.get(Math.floor(at / columns), at % columns), leader.get(0, at % columns)];
        if (position === 0 && best === 0 && led === 0) return 0;
        return 0.7 * v.get(Math.floor(at / columns), at % columns) + 0.375 * (best - position) + 1.5 * (led - position);
      });
      expectClose(particles.velocities, expected);
      expectClose(
        particles.positions.weights,
        x.to1DArray().map((position, at) => position + expected[at]),
      );
      expectMarked(particles.positions, rows, draw);
    }));

  it("breeds sparse trials that keep nothing of the trials before", () =>
    forShapes((extra, more, _, draw, random) => {
      const [rows, columns] = [4 + (extra % 3), 6 * more];
      const parents = thinned(draw(rows, columns), random).setColumn(0, draw(rows, 1));
      const trials = marked(thinned(draw(rows, columns), random));
      trialBreeder(marked(parents), trials, uniformFiller(random))(filled(rows, 0.5), filled(rows, 1));
      for (let row = 0; row < rows; row++) {
        const others = parents.to2DArray().filter((_, i) => i !== row);
        const mutants = others.flatMap((a) =>
          others.flatMap((b) =>
            others.flatMap((c) =>
              new Set([a, b, c]).size === 3 ? [a.map((value, i) => value + 0.5 * (b[i] - c[i]))] : [],
            ),
          ),
        );
        const trial = trials.weights.subarray(row * columns);
        expect(mutants.some((mutant) => mutant.every((value, i) => value === trial[i]))).toBe(true);
      }
      expectMarked(trials, rows, draw);
    }));

  it("keeps the cheaper of two sparse rows, and nothing of the other", () =>
    forShapes((rows, more, _, draw, random) => {
      const [found, kept] = [0, 1].map(() => thinned(draw(rows, 6 * more), random));
      const [first, second] = [marked(found), marked(kept)];
      first.costs.set(Array.from({ length: rows }, (_, row) => (row % 2 === 0 ? -1 : 1)));
      keepCheaper(first, second);
      expectClose(
        second.weights,
        found.to2DArray().flatMap((cheap, row) => (row % 2 === 0 ? cheap : kept.getRow(row))),
      );
      expectMarked(second, rows, draw);
    }));

  it("breeds each trial from three other members, in at least one place", () =>
    forShapes((extra, columns, _, __, random) => {
      // Member i is 4^i throughout, so a + (b - c) / 8 shows which three were taken.
      const rows = 4 + (extra % 5);
      const members = copyOf(Array.from({ length: rows * columns }, (_, at) => 4 ** Math.floor(at / columns)));
      const rates = copyOf(Array.from({ length: rows }, (_, row) => row % 2));
      const trials = allocate(members.length);
      trialBreeder(
        { weights: members, costs: rates },
        { weights: trials },
        uniformFiller(random),
      )(filled(rows, 0.125), rates);
      for (let row = 0; row < rows; row++) {
        const others = [...rates.keys()].filter((i) => i !== row).map((i) => 4 ** i);
        const mutants = others.flatMap((a) =>
          others.flatMap((b) => others.flatMap((c) => (new Set([a, b, c]).size === 3 ? a + (b - c) / 8 : []))),
        );
        const changed = trials.subarray(row * columns, (row + 1) * columns).filter((value) => value !== 4 ** row);
        expect(changed).toHaveLength(rates[row] === 1 ? columns : 1);
        expect(new Set(changed).size).toBe(1);
        expect(mutants).toContain(changed[0]);
      }
    }));

  it("keeps the cheaper of each two rows", () =>
    withWorkspace(() => {
      const kept = { weights: filled(9, 0), costs: copyOf([1, 1, 1]) };
      keepCheaper({ weights: copyOf([1, 2, 3, 4, 5, 6, 7, 8, 9]), costs: copyOf([0, 2, 1]) }, kept);
      expect([...kept.weights, ...kept.costs]).toEqual([1, 2, 3, 0, 0, 0, 7, 8, 9, 0, 1, 1]);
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

  it("repairs a sparse row by what it holds, then by the fallback's assets, then by any", () =>
    withWorkspace(() => {
      const repaired = (row, fallback, rescales = false) => {
        const wide = (values) => new Matrix([[...new Array(64).fill(0), ...values]]);
        const upper = block(wide([0.5, 0.5, 0.5, 0.25, 0.25]));
        const portfolio = marked(wide(row));
        holdingsRepairer(filled(69, 0), upper, rescales)(portfolio, filled(69, 0.01), marked(wide(fallback)).held);
        expectMarked(portfolio, 1, (rows) => Matrix.ones(rows, 1));
        return portfolio.weights.subarray(64);
      };
      const none = [0, 0, 0, 0, 0];
      expectClose(repaired([0.4, 0.2, 0.1, 0.01, -0.3], none), [0.5, 0.3, 0.2, 0, 0]);
      expectClose(repaired([0.2, 0.2, 0.1, 0.01, -0.3], none, true), [0.4, 0.4, 0.2, 0, 0]);
      expectClose(repaired([0.3, 0, 0, 0.1, 0], [1, 0, 1, 0, 0]), [0.5, 0, 0.25, 0.25, 0]);
      expectClose(repaired([0.3, 0, 0, 0.2, 0], none), [0.5, 1 / 12, 1 / 12, 0.25, 1 / 12]);
    }));

  it("clamps and rescales into the bounds", () => {
    const row = copyOf([0.6, -0.5, 0.2]);
    kernels.rescaleRows(row, filled(3, 0), filled(3, 1));
    expectClose(row, [0.75, 0, 0.25]);
    const capped = copyOf([0.9, 0.4, 0.35]);
    kernels.rescaleRows(capped, filled(3, 0), filled(3, 0.4));
    expectClose(capped, [0.4, 0.4, 0.2]);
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
  const draw = (seed) => withWorkspace(() => [...uniformFiller(randomStream(seed))(allocate(20_001))]);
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
