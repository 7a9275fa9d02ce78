// A portfolio within its linear constraints, as a linear programme. Few assets are held, so an asset gets a column only
// once it would lower the cost (column generation).
import { RunError } from "../../common/errors.js";
import { addMultiple } from "../../numerics/vectors.js";
import { allocate, type Block } from "../../numerics/workspace.js";
import type { Constraints } from "../constraints/constraints.js";
import type { LinearProgramme } from "./linear-programme.js";
import { greatest, INFINITY, type Programme } from "./programme.js";

/** So many assets come in at a time. With no more than twice as many, all are there from the start. */
const INTAKE = 20;
const MOST_ROUNDS = 1000;

export class PortfolioProgramme implements Programme {
  readonly scale: number;
  readonly #assets: number[] = [];
  readonly #columns: number[] = [];
  readonly #isListed: Uint8Array;
  /** The rows in which an asset that comes later has an entry. */
  readonly #rows: { row: number; slope: Float64Array }[] = [];
  readonly #refiners: ((values: Float64Array, weights: Block) => void)[] = [];
  readonly #hasShorts: boolean;
  readonly #linear: LinearProgramme;
  readonly #constraints: Constraints;
  readonly #isScaleFree: boolean;

  /** With a free scale, every limit is scaled alike (Charnes and Cooper). */
  constructor(
    linear: LinearProgramme,
    constraints: Constraints,
    readonly near: Float64Array,
    isScaleFree: boolean,
  ) {
    this.#linear = linear;
    this.#constraints = constraints;
    this.#isScaleFree = isScaleFree;
    const { lower } = constraints;
    const size = lower.length;
    this.#isListed = new Uint8Array(size);
    this.#hasShorts = lower.some((bound) => bound < 0);
    this.scale = linear.addColumn(0, isScaleFree ? 0 : 1, isScaleFree ? INFINITY : 1);
    this.listAssets((i) => size <= 2 * INTAKE || lower[i] !== 0 || near[i] !== 0);

    this.addRow(0, 0, [this.scale], [1], new Float64Array(size).fill(1));
    for (const { coefficients, min, max } of constraints.linear) {
      if (max < INFINITY) this.addRow(0, min === max ? 0 : INFINITY, [this.scale], [max], coefficients);
      if (min > -INFINITY && min < max) this.addRow(-INFINITY, 0, [this.scale], [min], coefficients);
    }
    for (const { center, limit } of constraints.distances)
      this.addRow(0, INFINITY, [this.scale, this.addDistance(center, 0)], [limit, -1]);
  }

  addColumn(cost: number, lower: number, upper: number, rows?: readonly number[], entries?: readonly number[]): number {
    return this.#linear.addColumn(cost, lower, upper, rows, entries);
  }

  addRow(lower: number, upper: number, columns: readonly number[], entries: readonly number[], slope?: Float64Array) {
    if (slope === undefined) return this.#linear.addRow(lower, upper, columns, entries);
    const own = this.#assets.map((asset) => -slope[asset]);
    const row = this.#linear.addRow(lower, upper, this.#columns.concat(columns), own.concat(entries));
    if (!this.#hasAllAssets) this.#rows.push({ row, slope });
    return row;
  }

  /**
   * |w - center| = (w - center) + 2 x max(center - w, 0). The last term needs a column only where w can be below its
   * center.
   */
  addDistance(center: Float64Array, cost: number): number {
    const { scale } = this;
    const linear = this.#linear;
    this.listAssets((i) => i < center.length && center[i] !== 0);
    const falls: number[] = [];
    let total = 0;
    for (const [k, asset] of this.#assets.entries()) {
      if (asset >= center.length) continue;
      total += center[asset];
      if (this.#constraints.lower[asset] >= center[asset]) continue;
      const fall = linear.addColumn(0, 0, INFINITY);
      linear.addRow(0, INFINITY, [this.#columns[k], fall, scale], [1, 1, -center[asset]]);
      falls.push(fall);
    }
    const distance = linear.addColumn(cost, -INFINITY, INFINITY);
    const isCounted = new Float64Array(this.near.length).fill(1, 0, center.length);
    this.addRow(0, 0, [distance, scale, ...falls], [1, total, ...falls.map(() => -2)], isCounted);
    return distance;
  }

  onSolution(refine: (values: Float64Array, weights: Block) => void): void {
    this.#refiners.push(refine);
  }

  listAssets(isWanted: (asset: number) => boolean): void {
    for (let i = 0; i < this.#isListed.length; i++) if (!this.#isListed[i] && isWanted(i)) this.#list(i);
  }

  /** The best portfolio, or the first that is good enough. Undefined if the rows allow none. */
  solve(isGoodEnough?: (weights: Float64Array) => boolean): Float64Array | undefined {
    const linear = this.#linear;
    const scaled = allocate(this.near.length);
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const solution = linear.minimize();
      if (solution === undefined) {
        if (this.#hasAllAssets) return undefined;
        this.listAssets(() => true);
        continue;
      }
      const { values, prices } = solution;
      scaled.fill(0);
      for (const [k, asset] of this.#assets.entries()) scaled[asset] = values[this.#columns[k]];
      const weights = scaled.map((weight) => weight / values[this.scale]);
      if (isGoodEnough?.(weights)) return weights;
      const wanted = this.#wantedAt(prices);
      const { size } = linear;
      for (const refine of this.#refiners) refine(values, scaled);
      for (const asset of wanted) this.#list(asset);
      if (linear.size === size) return weights;
    }
    throw new RunError("the exact solver did not converge. Try solver=pso-mutation.");
  }

  get #hasAllAssets(): boolean {
    return this.#assets.length === this.#isListed.length;
  }

  /** The assets without a column that would lower the cost most at these prices. */
  #wantedAt(prices: Float64Array): number[] {
    if (this.#hasAllAssets) return [];
    const gains = new Float64Array(this.near.length);
    for (const { row, slope } of this.#rows) if (prices[row] !== 0) addMultiple(gains, -prices[row], slope);
    const { upper } = this.#constraints;
    for (let i = 0; i < gains.length; i++) if (this.#isListed[i] || upper[i] <= 0) gains[i] = 0;
    return greatest(gains, INTAKE, 1e-9);
  }

  #list(asset: number): void {
    const { scale } = this;
    const linear = this.#linear;
    const isScaleFree = this.#isScaleFree;
    const [least, most] = [this.#constraints.lower[asset], this.#constraints.upper[asset]];
    const column = linear.addColumn(
      0,
      isScaleFree ? (least < 0 ? -INFINITY : 0) : least,
      isScaleFree ? INFINITY : most,
      this.#rows.map(({ row }) => row),
      this.#rows.map(({ slope }) => -slope[asset]),
    );
    this.#isListed[asset] = 1;
    this.#assets.push(asset);
    this.#columns.push(column);
    if (isScaleFree && least !== 0) linear.addRow(0, INFINITY, [column, scale], [1, -least]);
    if (isScaleFree && (most < 1 || this.#hasShorts)) linear.addRow(-INFINITY, 0, [column, scale], [1, -most]);
  }
}
