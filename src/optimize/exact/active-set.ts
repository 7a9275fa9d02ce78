// A primal active-set method for every convex limit but tracking error. A weight is either free or fixed, at a bound
// or at the kink of an absolute value; a limit either binds or not. It starts with nearly all weights fixed and frees
// one at a time, so its cost follows the assets held and the limits that bind. Each solve starts from the last.
import { RunError } from "../../common/errors.js";
import { combineRows } from "../../numerics/kernels.js";
import { absoluteDistance, clamp, dot, sum } from "../../numerics/vectors.js";
import { allocate, type Block, filled } from "../../numerics/workspace.js";
import type { Constraints } from "../constraints/constraints.js";
import { Face, type Hessian } from "./face.js";

/** On the present face, the least-variance portfolio; at tolerance t the mean rises by t x slope, the variance by t^2 x slope. */
export interface FaceFrontier {
  mean: number;
  variance: number;
  slope: number;
}

/** The weights, adding up to 1, of least w'Hw / 2 - tolerance x gain . w + tradeCost x sum |w - holdings|. */
export interface QuadraticAim {
  gain: Float64Array;
  tolerance: number;
  /** For a ratio: the tolerance that is best on a face, or Infinity. It replaces `tolerance` once all limits hold. */
  bestTolerance?(frontier: FaceFrontier): number;
  tradeCost?: number;
  /** Any weights that meet the limits will do. */
  isFeasibilityOnly?: boolean;
}

/** A sum of coefficient x weight, or of |weight - center|. */
interface Limit {
  coefficients?: Float64Array;
  center?: Float64Array;
  min: number;
  max: number;
  value: number;
  /** 1 at or over its maximum, -1 at or under its minimum, 0 in between. */
  side: number;
  /** It is not met yet, and is penalised. Once met, it stays so. */
  isBroken: boolean;
  /** What a unit more of it costs: its multiplier, its penalty, or 0. */
  price: number;
  /** How fast it changes along the present move. */
  rate: number;
}

const FEASIBLE = 1e-12;
/** Penalties rise by this factor, from it to its third power, before limits are found to contradict each other. */
const PENALTY_STEP = 1e3;
/** After so many steps of no length, Bland's rule takes over, which cannot cycle. */
const MOST_STALLS = 40;

export class ActiveSet {
  readonly weights: Block;
  readonly #face: Face;
  readonly #limits: Limit[];
  /** The limits with a center, and the holdings that trade costs are counted from. */
  readonly #kinks: Pick<Limit, "center" | "price">[];
  readonly #trading: Pick<Limit, "center" | "price">;
  readonly #binding: Limit[] = [];
  readonly #isFree: Uint8Array;
  /** For a free weight, the nearest bound or kink on each side. */
  readonly #floors: Block;
  readonly #ceilings: Block;
  readonly #gradient: Block;
  readonly #move: Block;
  readonly #gainMove: Block;
  readonly #multipliers: Float64Array;
  readonly #gainMultipliers: Float64Array;
  /** The linear limits' coefficients, a row each; their prices; and what those add to each weight's slope. */
  readonly #linear: { rows: Block; prices: Block; slopes: Block };
  #stalls = 0;

  /** `start` must add up to 1 within the bounds. Without it, the first solve starts from the holdings or a corner. */
  constructor(
    hessian: Hessian,
    private readonly constraints: Constraints,
    holdings?: Float64Array,
    start?: Float64Array,
  ) {
    const { lower, upper, linear, distances } = constraints;
    const { size } = hessian;
    const state = { value: 0, side: 0, isBroken: false, price: 0, rate: 0 };
    this.#limits = [
      ...linear.map(({ coefficients, min, max }) => ({ coefficients, center: undefined, min, max, ...state })),
      ...distances.map(({ center, limit }) => ({
        coefficients: undefined,
        center,
        min: Number.NEGATIVE_INFINITY,
        max: limit,
        ...state,
      })),
    ];
    this.#trading = { center: holdings, price: 0 };
    this.#kinks = [...this.#limits, this.#trading].filter(({ center }) => center !== undefined);
    this.#face = new Face(hessian, this.#limits.length + 1);
    this.#isFree = new Uint8Array(size);
    [this.weights, this.#floors, this.#ceilings] = [allocate(size), allocate(size), allocate(size)];
    [this.#gradient, this.#move, this.#gainMove] = [allocate(size), allocate(size), allocate(size)];
    this.#multipliers = new Float64Array(this.#limits.length + 1);
    this.#gainMultipliers = new Float64Array(this.#limits.length + 1);
    this.#linear = { rows: allocate(linear.length * size), prices: allocate(linear.length), slopes: filled(size, 0) };
    for (const [row, { coefficients }] of linear.entries()) this.#linear.rows.set(coefficients, row * size);

    const from = start ?? this.#kinks.at(-1)?.center;
    for (let i = 0; i < size; i++) this.weights[i] = clamp(from?.[i] ?? 0, lower[i], upper[i]);
    if (start === undefined || !hessian.diagonalOnly) return;
    for (let i = 0; i < size; i++) if (start[i] > lower[i] && start[i] < upper[i]) this.#release(i, 1);
    this.#measureLimits();
  }

  replaceHessian(hessian: Hessian): boolean {
    return this.#face.replaceHessian(hessian);
  }

  /** With `mindsTies`, a minimum that is not unique counts as "singular". */
  solve(aim: QuadraticAim, mindsTies = true): "solved" | "singular" | "infeasible" {
    const { gain } = aim;
    const face = this.#face;
    this.#trading.price = aim.tradeCost ?? 0;
    if (face.free.length === 0) this.#fillBudget(gain, aim.tolerance);
    let largestGain = 0;
    for (let i = 0; i < gain.length; i++) largestGain = Math.max(largestGain, Math.abs(gain[i]));
    const scaleAt = (tolerance: number) =>
      Math.max(face.hessian.level || 1, tolerance * largestGain, this.#trading.price);
    let penalty = PENALTY_STEP;
    let precision = 1e-13;
    let released = -1;
    face.hessian.multiply(this.weights, this.#gradient);
    for (let step = 0; step < 1000 + 100 * gain.length; step++) {
      const isBroken = this.#penalize(penalty * scaleAt(aim.tolerance));
      if (aim.isFeasibilityOnly && !isBroken) return "solved";
      const tolerance = this.#findMove(aim, isBroken);
      const blocker = this.#advance();
      face.hessian.multiply(this.weights, this.#gradient);
      // A weight that turns back at once was freed by rounding alone.
      if (blocker === released && released >= 0 && this.#stalls > 0) precision *= 4;
      released = -1;
      if (blocker !== undefined) continue;

      const scale = scaleAt(tolerance) * (isBroken ? penalty : 1);
      this.#priceLimits(gain, tolerance);
      if (this.#unbindLimit(precision * scale)) continue;
      released = this.#mostWanted(precision * scale);
      if (released >= 0) {
        if (!this.#release(released, this.#pull(released, 1) > 0 ? 1 : -1)) return "singular";
      } else if (!isBroken) return mindsTies && this.#hasTie(1e-10 * scale) ? "singular" : "solved";
      else if (penalty < PENALTY_STEP ** 3) penalty *= PENALTY_STEP;
      else if (!this.#forgiveRounding()) return "infeasible";
    }
    throw new RunError("the exact solver did not converge. Try covariance=ledoit-wolf.");
  }

  /** Makes the weights add up to 1 with those that are best on their own. The last of them is the first to be free. */
  #fillBudget(gain: Float64Array, tolerance: number): void {
    const { weights } = this;
    const { hessian } = this.#face;
    let missing = 1 - sum(weights);
    const direction = missing < 0 ? -1 : 1;
    const bounds = direction > 0 ? this.constraints.upper : this.constraints.lower;
    const costs = this.#gradient;
    for (let i = 0; i < costs.length; i++) {
      costs[i] =
        weights[i] === bounds[i]
          ? Number.POSITIVE_INFINITY
          : direction * (hessian.entry(i, i) / 2 - tolerance * gain[i]);
    }
    for (;;) {
      let best = 0;
      for (let i = 1; i < costs.length; i++) if (costs[i] < costs[best]) best = i;
      const room = bounds[best] - weights[best];
      if (direction * missing <= direction * room || costs[best] === Number.POSITIVE_INFINITY) {
        weights[best] += missing;
        this.#release(best, direction);
        break;
      }
      weights[best] = bounds[best];
      missing -= room;
      costs[best] = Number.POSITIVE_INFINITY;
    }
    this.#measureLimits();
  }

  #measureLimits(): void {
    for (const limit of this.#limits) {
      const { coefficients, center, min, max } = limit;
      limit.value = center ? absoluteDistance(this.weights, center) : dot(coefficients as Float64Array, this.weights);
      limit.side = limit.value > max + FEASIBLE ? 1 : limit.value < min - FEASIBLE ? -1 : 0;
      limit.isBroken = limit.side !== 0;
    }
  }

  /** Prices the limits that are not met, and says whether there are any. */
  #penalize(penalty: number): boolean {
    let isAnyBroken = false;
    for (const limit of this.#limits) {
      limit.price = limit.isBroken ? limit.side * penalty : 0;
      isAnyBroken ||= limit.isBroken;
    }
    return isAnyBroken;
  }

  /** Limits that leave a single portfolio may miss it by the rounding of their own figures. */
  #forgiveRounding(): boolean {
    const broken = this.#limits.filter(({ isBroken }) => isBroken);
    if (broken.some(({ value, min, max }) => Math.max(value - max, min - value) > 1e-10)) return false;
    for (const limit of broken) Object.assign(limit, { isBroken: false, side: 0 });
    return true;
  }

  /** What a free weight adds to a limit. */
  #coefficient({ coefficients, center }: Pick<Limit, "coefficients" | "center">, weight: number): number {
    if (center === undefined) return (coefficients as Float64Array)[weight];
    return weight >= center.length ? 0 : this.#ceilings[weight] > center[weight] ? 1 : -1;
  }

  /** Finds the move to the best point of the face, and the multipliers there. Returns the tolerance that it took. */
  #findMove({ gain, tolerance: given, bestTolerance }: QuadraticAim, isBroken: boolean): number {
    const face = this.#face;
    const { free } = face;
    this.#bindLimits();
    const move = this.#move;
    const multipliers = this.#multipliers;
    const isRatio = bestTolerance !== undefined && !isBroken;
    for (let k = 0; k < free.length; k++) move[k] = (isRatio ? 0 : given * gain[free[k]]) - this.#gradient[free[k]];
    for (const limit of this.#limits) if (limit.isBroken) this.#pushAgainst(limit);
    if (this.#trading.price > 0) this.#pushAgainst(this.#trading);
    const fall = face.project(move, multipliers);

    let tolerance = given;
    if (isRatio) {
      const gainMove = this.#gainMove;
      for (let k = 0; k < free.length; k++) gainMove[k] = gain[free[k]];
      const slope = face.project(gainMove, this.#gainMultipliers);
      const mean = dot(gain, this.weights) + face.dot(gainMove, move);
      const best = bestTolerance({ mean, variance: Math.max(0, dot(this.weights, this.#gradient) - fall), slope });
      tolerance = Number.isFinite(best) ? best : 1e8 * given;
      for (let k = 0; k < free.length; k++) move[k] += tolerance * gainMove[k];
      for (let j = 0; j <= this.#binding.length; j++) multipliers[j] += tolerance * this.#gainMultipliers[j];
    }
    face.toMove(move);
    face.toMultipliers(multipliers);
    return tolerance;
  }

  #pushAgainst(limit: Pick<Limit, "coefficients" | "center" | "price">): void {
    const { free } = this.#face;
    for (let k = 0; k < free.length; k++) this.#move[k] -= limit.price * this.#coefficient(limit, free[k]);
  }

  /** The budget comes first. */
  #bindLimits(): void {
    const face = this.#face;
    const { free } = face;
    face.unbind();
    face.nextNormal().fill(1, 0, free.length);
    face.bind();
    for (let j = 0; j < this.#binding.length; j++) {
      const normal = face.nextNormal();
      for (let k = 0; k < free.length; k++) normal[k] = this.#coefficient(this.#binding[j], free[k]);
      if (!face.bind()) this.#binding.splice(j--, 1)[0].side = 0;
    }
  }

  /** Makes the move, or as much as is allowed. Returns the weight that stopped it, -1 for a limit, or nothing. */
  #advance(): number | undefined {
    const { weights } = this;
    const { free } = this.#face;
    const move = this.#move;
    let length = 0;
    for (let k = 0; k < free.length; k++) length = Math.max(length, Math.abs(move[k]));
    if (length < 1e-15) return undefined;
    // Slower than this, a weight or a limit is moved by rounding alone.
    const least = 1e-11 * length;
    let share = 1;
    let position = -1;
    let stopper: Limit | undefined;
    for (let k = 0; k < free.length; k++) {
      if (Math.abs(move[k]) <= least) continue;
      const reach = Math.max(0, ((move[k] > 0 ? this.#ceilings : this.#floors)[free[k]] - weights[free[k]]) / move[k]);
      if (reach < share || (reach === 0 && free[k] < free[position])) [share, position] = [reach, k];
    }
    for (const limit of this.#limits) {
      limit.rate = 0;
      if (limit.side !== 0 && !limit.isBroken) continue;
      for (let k = 0; k < free.length; k++) limit.rate += this.#coefficient(limit, free[k]) * move[k];
      if (Math.abs(limit.rate) <= 100 * least || limit.side * limit.rate > 0) continue;
      const reach = Math.max(0, (((limit.side || limit.rate) > 0 ? limit.max : limit.min) - limit.value) / limit.rate);
      if (reach < share) [share, stopper] = [reach, limit];
    }

    for (let k = 0; k < free.length; k++) weights[free[k]] += share * move[k];
    for (const limit of this.#limits) limit.value += share * limit.rate;
    this.#stalls = share * length < 1e-14 ? this.#stalls + 1 : 0;
    if (stopper !== undefined) {
      stopper.side ||= Math.sign(stopper.rate);
      stopper.isBroken = false;
      this.#binding.push(stopper);
      return -1;
    }
    if (position < 0) return undefined;
    const weight = free[position];
    weights[weight] = (move[position] > 0 ? this.#ceilings : this.#floors)[weight];
    this.#isFree[weight] = 0;
    this.#face.remove(position);
    return weight;
  }

  /** Turns the gradient into each weight's slope, counting the budget and the linear limits. */
  #priceLimits(gain: Float64Array, tolerance: number): void {
    const { rows, prices, slopes } = this.#linear;
    for (let j = 0; j < this.#binding.length; j++) this.#binding[j].price = this.#multipliers[j + 1];
    for (let row = 0; row < prices.length; row++) prices[row] = this.#limits[row].price;
    combineRows(rows, prices, slopes);
    const budget = this.#multipliers[0];
    for (let i = 0; i < slopes.length; i++) slopes[i] += this.#gradient[i] - tolerance * gain[i] + budget;
  }

  /** Lets go of the limit that the objective pulls away from most, if there is one. */
  #unbindLimit(least: number): boolean {
    let found = -1;
    let strongest = least;
    this.#binding.forEach(({ side, price, min, max }, j) => {
      if (min < max && -side * price > strongest) [found, strongest] = [j, -side * price];
    });
    if (found >= 0) this.#binding.splice(found, 1)[0].side = 0;
    return found >= 0;
  }

  /** How fast the objective falls as a fixed weight moves up (1) or down (-1). */
  #pull(weight: number, direction: number): number {
    const now = this.weights[weight];
    const { lower, upper } = this.constraints;
    if (direction > 0 ? now >= upper[weight] : now <= lower[weight]) return Number.NEGATIVE_INFINITY;
    let slope = this.#linear.slopes[weight];
    for (let j = 0; j < this.#kinks.length; j++) {
      const center = this.#kinks[j].center as Float64Array;
      if (weight < center.length) slope += this.#kinks[j].price * (Math.sign(now - center[weight]) || direction);
    }
    return -direction * slope;
  }

  #strongestPull(weight: number): number {
    return this.#isFree[weight] ? Number.NEGATIVE_INFINITY : Math.max(this.#pull(weight, 1), this.#pull(weight, -1));
  }

  #mostWanted(least: number): number {
    let best = -1;
    let strongest = least;
    for (let i = 0; i < this.weights.length; i++) {
      const pull = this.#strongestPull(i);
      if (pull <= strongest) continue;
      if (this.#stalls > MOST_STALLS) return i;
      best = i;
      strongest = pull;
    }
    return best;
  }

  /** Whether a fixed weight could stand in for free ones at no cost. */
  #hasTie(tolerance: number): boolean {
    for (let i = 0; i < this.weights.length; i++) {
      if (this.#strongestPull(i) < -tolerance) continue;
      if (!this.#face.add(i)) return true;
      this.#face.remove(this.#face.free.length - 1);
    }
    return false;
  }

  #release(weight: number, direction: number): boolean {
    if (!this.#face.add(weight)) return false;
    const now = this.weights[weight];
    let [floor, ceiling] = [this.constraints.lower[weight], this.constraints.upper[weight]];
    for (const { center = [] } of this.#kinks) {
      if (weight >= center.length) continue;
      if (center[weight] > now || (center[weight] === now && direction < 0))
        ceiling = Math.min(ceiling, center[weight]);
      else floor = Math.max(floor, center[weight]);
    }
    this.#isFree[weight] = 1;
    this.#floors[weight] = floor;
    this.#ceilings[weight] = ceiling;
    return true;
  }
}
