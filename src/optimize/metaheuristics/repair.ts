// Brings candidates back inside the constraints. How this is done matters as much as the search itself.
import { projectRows, rescaleRows } from "../../numerics/kernels.js";
import { quadraticForm } from "../../numerics/symmetric-matrix.js";
import { absoluteDistance, dot, sum } from "../../numerics/vectors.js";
import { allocate, type Block, copyOf, withWorkspace } from "../../numerics/workspace.js";
import {
  type Constraints,
  type DistanceLimit,
  excessOverLimits,
  hasOnlyBounds,
  isConvex,
  type LinearLimit,
} from "../constraints/constraints.js";
import { isFeasible, nearestFeasible } from "../constraints/feasibility.js";
import {
  type Ellipsoid,
  ellipsoidOf,
  type RiskLimit,
  shareOfLimit,
  shareOfLimits,
} from "../constraints/risk-limits.js";
import { RISK_TOLERANCE, safestPortfolio } from "../exact/solve-programme.js";
import { sectorRepair } from "./sector-repair.js";

export type RepairMethod = "project" | "rescale";

/** Repairs each row in place. Returns by how much each still breaks the limits. */
export type LimitRepair = (population: Block) => Float64Array;

const TOLERANCE = 1e-10;
const ROUNDS = 6;
/** A candidate that would have to retreat by more than this share is projected exactly. */
const MOST_RETREAT = 0.5;
/** That is slow, so in one population it is done for only so many weights in all. */
const WEIGHTS_PROJECTED = 2000;

/** Brings each row within the bounds, and makes it add up to 1. */
export function intoBounds(population: Block, { lower, upper }: Constraints, method: RepairMethod): void {
  (method === "project" ? projectRows : rescaleRows)(population, lower, upper);
}

/** For rows that are within the bounds. Nothing if there are no other limits. */
export function limitRepair(constraints: Constraints): LimitRepair | undefined {
  if (hasOnlyBounds(constraints) && isConvex(constraints)) return undefined;
  const size = constraints.lower.length;
  const repairer = new LimitRepairer(constraints);
  let first = 0;
  let breaches = new Float64Array(0);
  return (population) => {
    const rows = population.length / size;
    if (breaches.length < rows) breaches = new Float64Array(rows);
    repairer.projectionsLeft = Math.ceil(WEIGHTS_PROJECTED / size);
    first = (first + repairer.projectionsLeft) % rows;
    for (let turn = 0; turn < rows; turn++) {
      const row = (first + turn) % rows;
      breaches[row] = repairer.repair(population, row * size);
    }
    return breaches;
  };
}

/** Steps onto each broken limit in turn; what is left after a few rounds is settled by moving towards a safe point. */
class LimitRepairer {
  projectionsLeft = 0;
  readonly #constraints: Constraints;
  readonly #weights: Block;
  /** The bounds, closed to zero for the assets that are dropped, and raised to `minPosition` for the others. */
  readonly #lower: Block;
  readonly #upper: Block;
  readonly #ranks: Float64Array;
  /** Missing where a mix of two feasible portfolios need not be feasible. */
  readonly #anchor: Float64Array | undefined;
  readonly #meetSectors: ReturnType<typeof sectorRepair>;
  /** For each limit on risk, a function that moves weights towards the anchor until they meet it. */
  readonly #meetRisks: ((weights: Block) => void)[];
  /** The same limits, each with a scorer that is ready. */
  readonly #risks: RiskLimit[];

  constructor(constraints: Constraints) {
    this.#constraints = constraints;
    const size = constraints.lower.length;
    this.#weights = allocate(size);
    this.#lower = copyOf(constraints.lower);
    this.#upper = copyOf(constraints.upper);
    this.#meetSectors = sectorRepair(constraints.linear, this.#lower, this.#upper);
    this.#ranks = new Float64Array(size);
    this.#risks = constraints.risks.map((limit) => {
      const score = limit.risk.scorer(1);
      return { ...limit, risk: { ...limit.risk, scorer: () => score } };
    });
    const anchor = isConvex(constraints) ? innerPoint(constraints) : undefined;
    this.#anchor = anchor;
    this.#meetRisks = anchor ? this.#risks.map((limit) => retreatFor(limit, anchor)) : [];
  }

  repair(population: Block, start: number): number {
    const weights = this.#weights;
    for (let i = 0; i < weights.length; i++) weights[i] = population[start + i];
    const breach = this.#repair();
    for (let i = 0; i < weights.length; i++) population[start + i] = weights[i];
    return breach > TOLERANCE ? breach : 0;
  }

  #repair(): number {
    const constraints = this.#constraints;
    const weights = this.#weights;
    if (!isConvex(constraints)) {
      this.#keepLargest();
      const shortfall = Math.max(1 - sum(this.#upper), sum(this.#lower) - 1);
      if (shortfall > 1e-14) return 1 + shortfall;
      projectRows(weights, this.#lower, this.#upper);
    }
    for (let round = 0; round < ROUNDS; round++) {
      if (excessOverLimits(constraints, weights) <= TOLERANCE) {
        if (constraints.risks.length === 0) return 0;
        break;
      }
      if (this.#meetSectors) this.#meetSectors(weights);
      else for (const limit of constraints.linear) this.#meetLinear(limit);
      for (const limit of constraints.distances) this.#meetDistance(limit);
      projectRows(weights, this.#lower, this.#upper);
    }
    if (this.#anchor !== undefined) this.#retreatTo(this.#anchor);
    const overRisk = shareOfLimits(this.#risks, weights) - 1;
    return excessOverLimits(constraints, weights) + (overRisk > RISK_TOLERANCE ? overRisk : 0);
  }

  #keepLargest(): void {
    const { assets, lower, upper, maxHoldings, minPosition } = this.#constraints;
    const ranks = this.#ranks;
    for (let i = 0; i < ranks.length; i++) {
      ranks[i] = i >= assets || lower[i] > 0 || upper[i] < 0 ? Number.POSITIVE_INFINITY : Math.abs(this.#weights[i]);
    }
    this.#lower.fill(0);
    this.#upper.fill(0);
    let [least, most] = [0, 0];
    for (let kept = 0; kept < Math.min(maxHoldings, assets) + ranks.length - assets; kept++) {
      let largest = 0;
      for (let i = 1; i < ranks.length; i++) if (ranks[i] > ranks[largest]) largest = i;
      let [floor, ceiling] = [lower[largest], upper[largest]];
      if (minPosition > 0 && Number.isFinite(ranks[largest]) && floor < ceiling) {
        if (this.#weights[largest] < 0 || ceiling <= 0) ceiling = -minPosition;
        else floor = minPosition;
        // A position is rounded to 0 or to the least size, unless the sum could then not be 1.
        if (most >= 1 && (ranks[largest] < minPosition / 2 || least + floor > 1 + 1e-14)) return;
      }
      ranks[largest] = -1;
      [this.#lower[largest], this.#upper[largest]] = [floor, ceiling];
      least += floor;
      most += ceiling;
    }
  }

  /** The shortest move onto the limit that keeps the sum, among assets not pressed against a bound. */
  #meetLinear({ coefficients, min, max }: LinearLimit): void {
    const weights = this.#weights;
    const value = dot(coefficients, weights);
    const needed = Math.min(max, Math.max(min, value)) - value;
    if (needed === 0) return;
    const pivot = sum(coefficients) / weights.length;
    const canMove = this.#ranks;
    let movers = 0;
    let total = 0;
    let squares = 0;
    for (let i = 0; i < weights.length; i++) {
      const rises = (coefficients[i] - pivot) * needed > 0;
      const isInside = weights[i] > this.#lower[i] && weights[i] < this.#upper[i];
      canMove[i] = Number(isInside || (rises ? weights[i] < this.#upper[i] : weights[i] > this.#lower[i]));
      movers += canMove[i];
      total += canMove[i] * coefficients[i];
      squares += canMove[i] * coefficients[i] ** 2;
    }
    const spread = squares - (total * total) / movers;
    if (!(spread > 1e-9)) return;
    for (let i = 0; i < weights.length; i++)
      weights[i] += (canMove[i] * needed * (coefficients[i] - total / movers)) / spread;
  }

  /** Takes half the excess off the rises and half off the falls, in equal cuts, so that small moves vanish. */
  #meetDistance({ center, limit }: DistanceLimit): void {
    const weights = this.#weights;
    const excess = absoluteDistance(weights, center) - limit;
    for (let side = -1; side <= 1; side += 2) {
      for (let left = excess / 2; left > 1e-15; ) {
        let movers = 0;
        for (let i = 0; i < center.length; i++) if (this.#roomToReturn(i, center[i], side) > 1e-15) movers++;
        if (movers === 0) break;
        const share = left / movers;
        for (let i = 0; i < center.length; i++) {
          const cut = Math.min(share, Math.max(0, this.#roomToReturn(i, center[i], side)));
          weights[i] -= side * cut;
          left -= cut;
        }
      }
    }
  }

  #roomToReturn(asset: number, center: number, side: number): number {
    return side * (this.#weights[asset] - Math.min(this.#upper[asset], Math.max(this.#lower[asset], center)));
  }

  /** Every limit is convex, so a straight line between its excess here and its slack at the anchor lies above it. */
  #retreatTo(anchor: Float64Array): void {
    const weights = this.#weights;
    let share = 0;
    const require = (excess: number, slack: number) => {
      if (excess > TOLERANCE / 8) share = Math.max(share, excess / (excess + Math.max(0, slack)));
    };
    for (const { coefficients, min, max } of this.#constraints.linear) {
      const here = dot(coefficients, weights);
      const there = dot(coefficients, anchor);
      require(here - max, max - there);
      require(min - here, there - min);
    }
    for (const { center, limit } of this.#constraints.distances) {
      require(absoluteDistance(weights, center) - limit, limit - absoluteDistance(anchor, center));
    }
    // Where the limits leave the anchor no slack, every candidate would end on it, and the search would stand still.
    const nearest =
      share > MOST_RETREAT &&
      this.projectionsLeft-- > 0 &&
      nearestFeasible(weights, { ...this.#constraints, risks: [] });
    if (nearest) weights.set(nearest);
    else for (let i = 0; i < weights.length; i++) weights[i] += share * (anchor[i] - weights[i]);
    for (const meet of this.#meetRisks) meet(weights);
  }
}

/** So many chords close in on the point where a risk meets its limit. */
const CHORDS = 3;

function retreatFor(limit: RiskLimit, anchor: Float64Array): (weights: Block) => void {
  const ellipsoid = ellipsoidOf(limit);
  if (ellipsoid) return retreatInto(ellipsoid, anchor);
  const atAnchor = Math.min(1, shareOfLimit(limit, anchor));
  const inside = new Float64Array(anchor.length);
  return (weights) => {
    const outside = shareOfLimit(limit, weights);
    if (outside <= 1) return;
    // A risk is convex, so where a chord meets the limit, the risk is within it.
    inside.set(anchor);
    for (let chord = 0; chord < CHORDS; chord++) {
      const within = chord === 0 ? atAnchor : Math.min(1, shareOfLimit(limit, inside));
      for (let i = 0; i < inside.length; i++)
        inside[i] += ((1 - within) / (outside - within)) * (weights[i] - inside[i]);
    }
    weights.set(inside);
  };
}

/** The variance along the way is a parabola, and the limit is met at its root. */
function retreatInto({ matrix, variance }: Ellipsoid, anchor: Float64Array): (weights: Block) => void {
  const pull = withWorkspace(() => new Float64Array(matrix.multiply(copyOf(anchor), allocate(anchor.length))));
  const there = dot(anchor, pull);
  return (weights) => {
    const here = quadraticForm(matrix, weights);
    if (here <= variance) return;
    const across = dot(weights, pull);
    const [curve, slope, room] = [here - 2 * across + there, across - there, Math.max(0, variance - there)];
    const kept = (Math.sqrt(slope * slope + curve * room) - slope) / curve || 0;
    for (let i = 0; i < weights.length; i++) weights[i] = anchor[i] + kept * (weights[i] - anchor[i]);
  };
}

/** A feasible portfolio well inside the limits. It knows nothing of the objective. */
function innerPoint(constraints: Constraints): Float64Array | undefined {
  const size = constraints.lower.length;
  const start = constraints.distances.at(-1)?.center ?? new Float64Array(size);
  for (const margin of [0.1, 0.01, 0.001, 0]) {
    const linear = constraints.linear.map((limit) => {
      const inset = Math.min(margin, (limit.max - limit.min) / 2);
      return { ...limit, min: limit.min + inset, max: limit.max - inset };
    });
    const distances = constraints.distances.map((limit) => ({ ...limit, limit: limit.limit * (1 - margin) }));
    const inner = { ...constraints, linear, distances };
    const point = constraints.risks.length > 0 ? safestWithin(inner) : nearestFeasible(start, inner);
    if (point !== undefined) return point;
  }
  return undefined;
}

function safestWithin(constraints: Constraints): Float64Array | undefined {
  const { risks } = constraints;
  if (!isFeasible({ ...constraints, risks: [] })) return undefined;
  const safest = safestPortfolio(constraints);
  return shareOfLimits(risks, safest) <= 1 + RISK_TOLERANCE ? safest : undefined;
}
