// A primal active-set method for every convex limit but those on risk. It starts with nearly all weights fixed and
// frees one at a time, so its cost follows the assets held and the limits that bind. Each solve starts from the last.
// A weight is either free or fixed, at a bound or at a kink: the point where |w - center| changes slope. The face is
// the set of portfolios that keep the fixed weights and the binding limits as they are. A limit's price is its Lagrange
// multiplier, or its penalty while it is broken. The tolerance is a risk tolerance, not a numerical one.
import { RunError } from "../../common/errors.js";
import { combineRows } from "../../numerics/kernels.js";
import { clamp, dot, sum } from "../../numerics/vectors.js";
import { allocate, type Block } from "../../numerics/workspace.js";
import type { Constraints } from "../constraints/constraints.js";
import { fillBudget } from "./corner.js";
import { Face } from "./face.js";
import { forgiveRounding, Limit, limitsOf, penalize, unbindLimit } from "./limits.js";
import { type Hessian, Shortlist } from "./shortlist.js";

/**
 * The efficient frontier within the present face. `mean` and `variance` are those of its least-variance portfolio. At
 * tolerance t, the mean is higher by t x slope and the variance by t^2 x slope.
 */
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

/**
 * The penalty on broken limits starts at this and is multiplied by it twice. Limits still broken then contradict each
 * other.
 */
const PENALTY_STEP = 1e3;
/** After so many steps of no length, Bland's rule takes over, which cannot cycle. */
const MOST_STALLS = 40;
/** The shortlist gains this many fixed weights at a time, or half as many as are free if that is more. */
const LEAST_INTAKE = 24;

export class ActiveSet {
  readonly weights: Block;
  readonly #shortlist: Shortlist;
  readonly #face: Face;
  readonly #limits: Limit[];
  /** The limits with a center, and the holdings that trade costs are counted from. */
  readonly #kinks: Limit[];
  readonly #trading: Limit;
  readonly #binding: Limit[] = [];
  readonly #isFree: Uint8Array;
  /** For a free weight, the nearest bound or kink on each side. */
  readonly #floors: Block;
  readonly #ceilings: Block;
  /** Of the objective, the budget and the linear limits together. */
  readonly #slopes: Block;
  readonly #move: Block;
  readonly #gainMove: Block;
  readonly #multipliers: Float64Array;
  readonly #gainMultipliers: Float64Array;
  /** The linear limits' coefficients, a row each, and their prices. */
  readonly #linear: { rows: Block; prices: Block } | undefined;
  #stalls = 0;
  readonly #constraints: Constraints;

  /** `start` must add up to 1 within the bounds. Without it, the first solve starts from the holdings or a corner. */
  constructor(hessian: Hessian, constraints: Constraints, holdings?: Float64Array, start?: Float64Array) {
    this.#constraints = constraints;
    const { lower, upper, linear } = constraints;
    const { size } = hessian;
    this.weights = allocate(size);
    this.#limits = limitsOf(constraints);
    this.#trading = new Limit(undefined, holdings);
    this.#kinks = this.#limits.slice(linear.length);
    if (holdings) this.#kinks.push(this.#trading);
    this.#shortlist = new Shortlist(hessian, this.weights);
    this.#face = new Face(this.#shortlist, this.#limits.length + 1);
    this.#isFree = new Uint8Array(size);
    this.#floors = allocate(size);
    this.#ceilings = allocate(size);
    this.#slopes = allocate(size);
    this.#move = allocate(size);
    this.#gainMove = allocate(size);
    this.#multipliers = new Float64Array(this.#limits.length + 1);
    this.#gainMultipliers = new Float64Array(this.#limits.length + 1);
    if (linear.length > 0) {
      this.#linear = { rows: allocate(linear.length * size), prices: allocate(linear.length) };
      for (const [row, { coefficients }] of linear.entries()) this.#linear.rows.set(coefficients, row * size);
    }

    const from = start ?? this.#kinks.at(-1)?.center;
    for (let i = 0; i < size; i++) this.weights[i] = clamp(from?.[i] ?? 0, lower[i], upper[i]);
    if (start === undefined || !hessian.diagonalOnly) return;
    for (let i = 0; i < size; i++) if (start[i] > lower[i] && start[i] < upper[i]) this.#release(i, 1);
    for (const limit of this.#limits) limit.measure(this.weights);
  }

  replaceHessian(hessian: Hessian): boolean {
    this.#shortlist.replaceHessian(hessian);
    return this.#face.refactor();
  }

  /** With `mindsTies`, a minimum that is not unique counts as "singular". */
  solve(aim: QuadraticAim, mindsTies = true): "solved" | "singular" | "infeasible" {
    const { gain } = aim;
    const shortlist = this.#shortlist;
    this.#trading.price = aim.tradeCost ?? 0;
    if (this.#face.free.length === 0) this.#start(gain, aim.tolerance);
    let largestGain = 0;
    for (let i = 0; i < gain.length; i++) largestGain = Math.max(largestGain, Math.abs(gain[i]));
    const leastScale = Math.max(shortlist.hessian.level || 1, this.#trading.price);
    let penalty = PENALTY_STEP;
    let precision = 1e-13;
    let released = -1;
    if (!shortlist.isComplete && shortlist.members.length === 0) shortlist.choose(this.#face.free.slice());
    shortlist.refresh();
    for (let step = 0; step < 1000 + 100 * gain.length; step++) {
      const isBroken = penalize(this.#limits, penalty * Math.max(leastScale, aim.tolerance * largestGain));
      if (aim.isFeasibilityOnly && !isBroken) return "solved";
      const tolerance = this.#findMove(aim, isBroken);
      const blocker = this.#advance();
      shortlist.update();
      // A weight that turns back at once was freed by rounding alone.
      if (blocker === released && released >= 0 && this.#stalls > 0) precision *= 4;
      released = -1;
      if (blocker !== undefined) continue;

      const scale = Math.max(leastScale, tolerance * largestGain) * (isBroken ? penalty : 1);
      for (let j = 0; j < this.#binding.length; j++) this.#binding[j].price = this.#multipliers[j + 1];
      for (let j = 0; j < this.#limits.length; j++) this.#limits[j].isImplied = false;
      if (unbindLimit(this.#binding, precision * scale)) continue;
      this.#findSlopes(shortlist.members, gain, tolerance);
      released = this.#mostWanted(precision * scale);
      if (released < 0 && !shortlist.isComplete) {
        shortlist.refresh();
        this.#findSlopes(shortlist.everyone, gain, tolerance);
        if (this.#renewShortlist(precision * scale)) released = this.#mostWanted(precision * scale);
      }
      if (released >= 0) {
        if (!this.#release(released, this.#pull(released, 1) > 0 ? 1 : -1)) return "singular";
      } else if (!isBroken) return mindsTies && this.#hasTie(1e-10 * scale) ? "singular" : "solved";
      else if (penalty < PENALTY_STEP ** 3) penalty *= PENALTY_STEP;
      else if (!forgiveRounding(this.#limits)) return "infeasible";
    }
    throw new RunError("the exact solver did not converge. Try covariance=ledoit-wolf.");
  }

  /**
   * Starts from a corner, where all weights but one are on a bound. A rough descent from there, if the matrix offers
   * one, finds most of the free weights at once.
   */
  #start(gain: Float64Array, tolerance: number): void {
    const { weights } = this;
    const { hessian } = this.#shortlist;
    const { lower, upper } = this.#constraints;
    const direction = sum(weights) > 1 ? -1 : 1;
    const last = fillBudget(weights, hessian, { gain, tolerance, lower, upper }, this.#slopes);
    if (hessian.descend && this.#kinks.length === 0) {
      const corner = this.#move;
      corner.set(weights);
      hessian.descend({ gain, tolerance, lower, upper }, weights);
      if (!this.#releaseInner()) weights.set(corner);
    }
    if (this.#face.free.length === 0) this.#release(last, direction);
    for (const limit of this.#limits) limit.measure(weights);
  }

  /** Frees all the weights that are on no bound or, if they depend on each other, none. */
  #releaseInner(): boolean {
    const { weights } = this;
    const { lower, upper } = this.#constraints;
    const { free } = this.#face;
    for (let i = 0; i < weights.length; i++) {
      if (weights[i] <= lower[i] || weights[i] >= upper[i] || this.#release(i, 1)) continue;
      while (free.length > 0) this.#face.remove(free.length - 1);
      this.#isFree.fill(0);
      break;
    }
    return free.length > 0;
  }

  /** Finds the move to the best point of the face, and the multipliers there. Returns the tolerance that it took. */
  #findMove({ gain, tolerance: given, bestTolerance }: QuadraticAim, isBroken: boolean): number {
    const face = this.#face;
    const { free } = face;
    this.#bindLimits();
    const { gradient } = this.#shortlist;
    const move = this.#move;
    const multipliers = this.#multipliers;
    const isRatio = bestTolerance !== undefined && !isBroken;
    for (let k = 0; k < free.length; k++) move[k] = (isRatio ? 0 : given * gain[free[k]]) - gradient[free[k]];
    if (isBroken) for (const limit of this.#limits) if (limit.isBroken) this.#pushAgainst(limit);
    if (this.#trading.price > 0) this.#pushAgainst(this.#trading);
    const fall = face.project(move, multipliers);

    let tolerance = given;
    if (isRatio) {
      const gainMove = this.#gainMove;
      for (let k = 0; k < free.length; k++) gainMove[k] = gain[free[k]];
      const slope = face.project(gainMove, this.#gainMultipliers);
      const mean = dot(gain, this.weights) + face.dot(gainMove, move);
      const best = bestTolerance({ mean, variance: Math.max(0, this.#shortlist.variance() - fall), slope });
      tolerance = Number.isFinite(best) ? best : 1e8 * given;
      for (let k = 0; k < free.length; k++) move[k] += tolerance * gainMove[k];
      for (let j = 0; j <= this.#binding.length; j++) multipliers[j] += tolerance * this.#gainMultipliers[j];
    }
    face.toMove(move);
    face.toMultipliers(multipliers);
    return tolerance;
  }

  #pushAgainst(limit: Limit): void {
    const { free } = this.#face;
    for (let k = 0; k < free.length; k++) this.#move[k] -= limit.price * limit.slopeOf(free[k], this.#ceilings);
  }

  /** Gives the face the normals of the binding limits. The first is the budget: the weights add up to 1. */
  #bindLimits(): void {
    const face = this.#face;
    const { free } = face;
    face.unbind();
    const ones = face.nextNormal();
    for (let k = 0; k < free.length; k++) ones[k] = 1;
    face.bind();
    for (let j = 0; j < this.#binding.length; j++) {
      const normal = face.nextNormal();
      for (let k = 0; k < free.length; k++) normal[k] = this.#binding[j].slopeOf(free[k], this.#ceilings);
      if (!face.bind()) Object.assign(this.#binding.splice(j--, 1)[0], { side: 0, isImplied: true });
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
      if (reach < share || (reach === 0 && free[k] < free[position])) {
        share = reach;
        position = k;
      }
    }
    const limits = this.#limits;
    for (let j = 0; j < limits.length; j++) {
      const limit = limits[j];
      limit.rate = 0;
      if (limit.isImplied || (limit.side !== 0 && !limit.isBroken)) continue;
      for (let k = 0; k < free.length; k++) limit.rate += limit.slopeOf(free[k], this.#ceilings) * move[k];
      if (Math.abs(limit.rate) <= 100 * least || limit.side * limit.rate > 0) continue;
      const reach = Math.max(0, (((limit.side || limit.rate) > 0 ? limit.max : limit.min) - limit.value) / limit.rate);
      if (reach < share) [share, stopper] = [reach, limit];
    }

    for (let k = 0; k < free.length; k++) weights[free[k]] += share * move[k];
    for (let j = 0; j < limits.length; j++) limits[j].value += share * limits[j].rate;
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

  #findSlopes(among: readonly number[], gain: Float64Array, tolerance: number): void {
    const { gradient } = this.#shortlist;
    const slopes = this.#slopes;
    const linear = this.#linear;
    if (linear) {
      for (let row = 0; row < linear.prices.length; row++) linear.prices[row] = this.#limits[row].price;
      combineRows(linear.rows, linear.prices, slopes);
    }
    const budget = this.#multipliers[0];
    for (let k = 0; k < among.length; k++) {
      const i = among[k];
      slopes[i] = (linear ? slopes[i] : 0) + (gradient[i] - tolerance * gain[i] + budget);
    }
  }

  /** How fast the objective falls as a fixed weight moves up (1) or down (-1). */
  #pull(weight: number, direction: number): number {
    const now = this.weights[weight];
    const { lower, upper } = this.#constraints;
    if (direction > 0 ? now >= upper[weight] : now <= lower[weight]) return Number.NEGATIVE_INFINITY;
    let slope = this.#slopes[weight];
    for (let j = 0; j < this.#kinks.length; j++) {
      const center = this.#kinks[j].center as Float64Array;
      if (weight < center.length) slope += this.#kinks[j].price * (Math.sign(now - center[weight]) || direction);
    }
    return -direction * slope;
  }

  #strongestPull(weight: number): number {
    if (this.#isFree[weight]) return Number.NEGATIVE_INFINITY;
    // Most weights rest on their lower bound.
    if (this.weights[weight] <= this.#constraints.lower[weight]) return this.#pull(weight, 1);
    return Math.max(this.#pull(weight, 1), this.#pull(weight, -1));
  }

  /**
   * The shortlisted fixed weight whose release lowers the objective fastest, or -1. After many stalls, the first that
   * lowers it.
   */
  #mostWanted(least: number): number {
    const { members } = this.#shortlist;
    let best = -1;
    let strongest = least;
    for (let k = 0; k < members.length; k++) {
      const pull = this.#strongestPull(members[k]);
      if (pull <= strongest) continue;
      if (this.#stalls > MOST_STALLS) return members[k];
      best = members[k];
      strongest = pull;
    }
    return best;
  }

  /**
   * Shortlists the free weights, and the fixed ones whose release would lower the objective fastest. False if none
   * would.
   */
  #renewShortlist(least: number): boolean {
    const { free } = this.#face;
    const { everyone, members } = this.#shortlist;
    const pulls = this.#move;
    let count = 0;
    for (let i = 0; i < everyone.length; i++) {
      const pull = this.#strongestPull(i);
      if (pull > least) pulls[count++] = pull;
    }
    if (count === 0) return false;
    const cutoff = pulls.subarray(0, count).sort()[Math.max(0, count - Math.max(LEAST_INTAKE, free.length >> 1))];
    // Dropping members without having made progress could go round in circles.
    const kept = new Set(this.#stalls > 0 ? members : []);
    this.#shortlist.choose(
      everyone.filter((i) => this.#isFree[i] || this.#strongestPull(i) >= cutoff || (kept.size > 0 && kept.has(i))),
    );
    return true;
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
    let floor = this.#constraints.lower[weight];
    let ceiling = this.#constraints.upper[weight];
    for (let j = 0; j < this.#kinks.length; j++) {
      const center = this.#kinks[j].center as Float64Array;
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
