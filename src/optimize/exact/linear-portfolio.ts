// A portfolio within its constraints, as part of a linear programme. An asset has a column only once it is wanted.
import { addMultiple } from "../../numerics/vectors.js";
import { allocate, type Block } from "../../numerics/workspace.js";
import type { Constraints } from "../constraints/constraints.js";
import type { LinearProgramme } from "./linear-programme.js";

const INFINITY = Number.POSITIVE_INFINITY;

/** The columns are the weights times `scale`, which is 1 unless it is free. Every limit is scaled alike. */
export class LinearPortfolio {
  readonly scale: number;
  readonly assets: number[] = [];
  readonly columns: number[] = [];
  readonly #isListed: Uint8Array;
  /** The rows in which an asset that comes later has an entry. */
  readonly #rows: { row: number; coefficients: Float64Array; factor: number }[] = [];
  readonly #hasShorts: boolean;

  /** `first` are the assets to start with, beside those that cannot be left at zero. They must allow a portfolio. */
  constructor(
    private readonly programme: LinearProgramme,
    private readonly constraints: Constraints,
    private readonly costs: Float64Array,
    private readonly isScaleFree: boolean,
    first: (asset: number) => boolean,
  ) {
    const { lower, linear, distances, tracking } = constraints;
    const size = lower.length;
    this.#isListed = new Uint8Array(size);
    this.#hasShorts = lower.some((bound) => bound < 0);
    this.scale = programme.addColumn(0, isScaleFree ? 0 : 1, isScaleFree ? INFINITY : 1);
    const isHeld = (i: number) => distances.some(({ center }) => center[i]);
    for (let i = 0; i < size; i++) if (tracking || lower[i] !== 0 || isHeld(i) || first(i)) this.#list(i);

    this.#addLimit(new Float64Array(size).fill(1), 1, 1);
    for (const { coefficients, min, max } of linear) this.#addLimit(coefficients, min, max);
    for (const { center, limit } of distances) this.#addDistance(center, limit);
  }

  /** lower <= factor x coefficients . weights + the other columns' share <= upper */
  addRow(
    lower: number,
    upper: number,
    coefficients: Float64Array,
    factor = 1,
    others: readonly number[] = [],
    entries: readonly number[] = [],
  ): void {
    const own = this.assets.map((asset) => factor * coefficients[asset]);
    const row = this.programme.addRow(lower, upper, this.columns.concat(others), own.concat(entries));
    this.#rows.push({ row, coefficients, factor });
  }

  /** Gives columns to at most so many of the assets that would lower the cost at these prices. Says if there were any. */
  addWanted(prices: Float64Array, most: number): boolean {
    if (this.assets.length === this.costs.length) return false;
    const reduced = this.costs.slice();
    for (const { row, coefficients, factor } of this.#rows)
      if (prices[row] !== 0) addMultiple(reduced, -factor * prices[row], coefficients);
    const { upper } = this.constraints;
    const wanted = [...reduced.keys()].filter((i) => reduced[i] < -1e-9 && !this.#isListed[i] && upper[i] > 0);
    for (const asset of wanted.sort((a, b) => reduced[a] - reduced[b]).slice(0, most)) this.#list(asset);
    return wanted.length > 0;
  }

  /** Still multiplied by the scale. */
  weightsIn(values: Float64Array, out = allocate(this.costs.length)): Block {
    out.fill(0);
    for (const [k, asset] of this.assets.entries()) out[asset] = values[this.columns[k]];
    return out;
  }

  #list(asset: number): void {
    const { programme, isScaleFree, scale } = this;
    const [least, most] = [this.constraints.lower[asset], this.constraints.upper[asset]];
    const column = programme.addColumn(
      this.costs[asset],
      isScaleFree ? (least < 0 ? -INFINITY : 0) : least,
      isScaleFree ? INFINITY : most,
      this.#rows.map(({ row }) => row),
      this.#rows.map(({ coefficients, factor }) => factor * coefficients[asset]),
    );
    this.#isListed[asset] = 1;
    this.assets.push(asset);
    this.columns.push(column);
    if (isScaleFree && least !== 0) programme.addRow(0, INFINITY, [column, scale], [1, -least]);
    if (isScaleFree && (most < 1 || this.#hasShorts)) programme.addRow(-INFINITY, 0, [column, scale], [1, -most]);
  }

  #addLimit(coefficients: Float64Array, min: number, max: number): void {
    if (min > -INFINITY) this.addRow(0, min === max ? 0 : INFINITY, coefficients, 1, [this.scale], [-min]);
    if (max < INFINITY && min < max) this.addRow(-INFINITY, 0, coefficients, 1, [this.scale], [-max]);
  }

  /** |w - center| = w - center + 2 x what w falls short of it, which needs a column only where it can. */
  #addDistance(center: Float64Array, limit: number): void {
    const { programme, scale } = this;
    const isCounted = new Float64Array(this.costs.length).fill(1, 0, center.length);
    const falls: number[] = [];
    let total = limit;
    for (const [k, asset] of this.assets.entries()) {
      if (asset >= center.length) continue;
      total += center[asset];
      if (this.constraints.lower[asset] >= center[asset]) continue;
      const fall = programme.addColumn(0, 0, INFINITY);
      programme.addRow(0, INFINITY, [this.columns[k], fall, scale], [1, 1, -center[asset]]);
      falls.push(fall);
    }
    this.addRow(-INFINITY, 0, isCounted, 1, [scale, ...falls], [-total, ...falls.map(() => 2)]);
  }
}
