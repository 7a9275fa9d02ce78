// CVaR as a linear programme (Rockafellar and Uryasev 2000), solved by HiGHS.
import type { Highs } from "highs";
import { RunError } from "../../common/errors.js";
import { onDemand } from "../../common/on-demand.js";
import { dot } from "../../numerics/vectors.js";
import type { Constraints } from "../constraints/constraints.js";

export const linearSolver = onDemand(async () =>
  ((await import("highs")).default as unknown as () => Promise<Highs>)(),
);

const INFINITY = Number.POSITIVE_INFINITY;

export interface CvarAim {
  excess: Float64Array;
  /** Asks for the greatest excess mean among portfolios whose CVaR is zero or less, in place of the ratio. */
  isLossless: boolean;
}

/**
 * The weights of least CVaR or, given excess means, of least CVaR for each unit of excess mean. The ratio becomes
 * linear when the weights are multiplied by a free `scale` and their excess mean is held fixed (Charnes and Cooper).
 * `tail` is the number of bars in the tail, with its fraction.
 */
export function optimizeCvar(
  returns: Float64Array,
  tail: number,
  constraints: Constraints,
  aim?: CvarAim,
): Float64Array {
  const { lower, upper, linear, distances } = constraints;
  const assets = [...lower.keys()];
  const programme = new Programme();
  // HiGHS's tolerances are absolute, so returns are brought to the size of 1.
  const unitOf = (values: Float64Array) => Math.sqrt(dot(values, values) / values.length) || 1;
  const excessUnit = aim ? unitOf(aim.excess) : 1;
  const excess = assets.map((i) => (aim?.excess[i] ?? 0) / excessUnit);
  const isRatio = aim?.isLossless === false;
  const riskCost = aim?.isLossless ? 0 : 1;
  for (const i of assets)
    programme.addVariable(aim?.isLossless ? -excess[i] : 0, lower[i] < 0 ? -INFINITY : 0, INFINITY);
  const scale = programme.addVariable(0, isRatio ? 0 : 1, isRatio ? INFINITY : 1);
  const addLimit = (variables: number[], coefficients: number[], min: number, max: number) => {
    if (min > -INFINITY)
      programme.addRow([...variables, scale], [...coefficients, -min], 0, min === max ? 0 : INFINITY);
    if (max < INFINITY && min < max) programme.addRow([...variables, scale], [...coefficients, -max], -INFINITY, 0);
  };

  addLimit(assets, new Array(assets.length).fill(1), 1, 1);
  for (const i of assets) addLimit([i], [1], lower[i], upper[i]);
  for (const { coefficients, min, max } of linear) addLimit(assets, [...coefficients], min, max);
  for (const { center, limit } of distances) {
    const moves = [...center].map(() => programme.addVariable(0, 0, INFINITY));
    for (const i of center.keys()) {
      addLimit([i, moves[i]], [1, -1], -INFINITY, center[i]);
      addLimit([i, moves[i]], [1, 1], center[i], INFINITY);
    }
    addLimit(moves, new Array(moves.length).fill(1), -INFINITY, limit);
  }

  if (isRatio) programme.addRow(assets, excess, 1, 1);
  const unit = unitOf(returns);
  const threshold = programme.addVariable(riskCost, -INFINITY, INFINITY);
  const shortfalls: number[] = [];
  for (let at = 0; at < returns.length; at += assets.length) {
    const shortfall = programme.addVariable(riskCost / tail, 0, INFINITY);
    const gains = assets.map((i) => returns[at + i] / unit);
    programme.addRow([...assets, threshold, shortfall], [...gains, 1, 1], 0, INFINITY);
    shortfalls.push(shortfall);
  }
  if (aim?.isLossless)
    programme.addRow([threshold, ...shortfalls], [1, ...shortfalls.map(() => 1 / tail)], -INFINITY, 0);

  const solution = programme.minimize();
  return Float64Array.from(assets, (i) => solution[i] / solution[scale]);
}

class Programme {
  readonly #columns = { colCost: [] as number[], colLower: [] as number[], colUpper: [] as number[] };
  readonly #rows = { rowLower: [] as number[], rowUpper: [] as number[] };
  readonly #entries = { starts: [0], indices: [] as number[], values: [] as number[] };

  addVariable(cost: number, lower: number, upper: number): number {
    this.#columns.colLower.push(lower);
    this.#columns.colUpper.push(upper);
    return this.#columns.colCost.push(cost) - 1;
  }

  addRow(variables: readonly number[], coefficients: readonly number[], lower: number, upper: number): void {
    const { starts, indices, values } = this.#entries;
    coefficients.forEach((coefficient, k) => {
      if (Math.abs(coefficient) < 1e-12) return;
      indices.push(variables[k]);
      values.push(coefficient);
    });
    starts.push(indices.length);
    this.#rows.rowLower.push(lower);
    this.#rows.rowUpper.push(upper);
  }

  minimize(): Float64Array {
    const highs = linearSolver.get();
    const { optimal } = highs.constants.modelStatus;
    const shape = { numCols: this.#columns.colCost.length, numRows: this.#rows.rowLower.length };
    const model = highs.createModel();
    try {
      model.options.set({
        output_flag: false,
        presolve: "off",
        small_matrix_value: 1e-12,
        primal_feasibility_tolerance: 1e-9,
        dual_feasibility_tolerance: 1e-9,
      });
      model.passModel({
        ...shape,
        ...this.#columns,
        ...this.#rows,
        matrix: { format: "csr", ...shape, ...this.#entries },
      });
      model.run();
      const status = model.getModelStatus();
      if (status !== optimal) throw new RunError(`HiGHS found no optimum (status ${status}). Try solver=pso-mutation.`);
      return model.getSolution().colValue;
    } finally {
      model.dispose();
    }
  }
}
