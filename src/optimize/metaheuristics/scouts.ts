// A good portfolio holds a few dozen of hundreds of assets. A population soon agrees on which, and no mix of its
// members brings back one that all have dropped. Scouts do: each is the best portfolio with one random transfer.
import { copyPortfolio, type Portfolios } from "../../numerics/population-kernels.js";
import type { Random } from "../../numerics/random.js";
import { clamp } from "../../numerics/vectors.js";
import { type Constraints, isConvex } from "../constraints/constraints.js";

/** Up to so many assets, the methods arrive as they were published. */
export const MOST_ASSETS_UNAIDED = 50;
const USUAL_SHARE = 0.4;
/** Of the transfers, so many go to an asset that is held already. */
const SHARE_AMONG_HELD = 0.4;
/** A transfer's size is drawn evenly from these orders of magnitude below the largest. */
const LARGEST_TRANSFER = 0.2;
const TRANSFER_DECADES = 3;
const SHARE_OF_DOUBLE_SWAPS = 0.4;

/** The share of scouts that a search of these constraints gets unasked. */
export function usualScoutShare(constraints: Constraints, swapsUnaided: boolean): number {
  return constraints.assets > MOST_ASSETS_UNAIDED || (!isConvex(constraints) && !swapsUnaided) ? USUAL_SHARE : 0;
}

/** Replaces about this share of the candidates with scouts. */
export function sendScouts(
  candidates: Portfolios,
  share: number,
  leader: Portfolios,
  { assets, lower, upper, maxHoldings, minPosition }: Constraints,
  random: Random,
): void {
  const { weights: population, held } = candidates;
  const best = leader.weights;
  let holdings: number[] = [];
  for (let i = 0; i < assets; i++) if (best[i] !== 0) holdings.push(i);
  const isFull = holdings.length >= maxHoldings;
  // Under a minimum weight all are held, but those on it have nothing to give.
  const sellers = assets > MOST_ASSETS_UNAIDED ? holdings.filter((i) => best[i] > lower[i] || lower[i] <= 0) : [];
  if (sellers.length > 0) holdings = sellers;
  // Cash comes after the assets.
  if (best.length > assets) holdings.push(assets);
  const anyHolding = () => holdings[random.integer(holdings.length)];

  for (let row = 0, start = 0; start < population.length; row++, start += best.length) {
    if (random.uniform() >= share) continue;
    const from = anyHolding();
    const to = random.uniform() < SHARE_AMONG_HELD ? anyHolding() : random.integer(best.length);
    // With no place left, an asset can only come in for another.
    const isSwap = isFull && to < assets && best[to] === 0;
    const least = best[to] === 0 ? minPosition : 0;
    const wanted = isSwap ? best[from] : least + LARGEST_TRANSFER * 0.1 ** (TRANSFER_DECADES * random.uniform());
    const moved = clamp(wanted, lower[to] - best[to], Math.min(upper[to] - best[to], best[from] - lower[from]));
    copyPortfolio(leader, 0, candidates, row, best.length);
    population[start + from] -= moved;
    population[start + to] += moved;
    held?.mark(row, to);
    if (!isSwap) continue;
    // The newcomer seldom wants just the weight that it took over, and may pay only beside a second one.
    const other = anyHolding();
    const shifted = population[start + other] * random.uniform() - moved * random.uniform();
    population[start + other] -= shifted / 2;
    population[start + to] += shifted / 2;
    if (random.uniform() >= SHARE_OF_DOUBLE_SWAPS) continue;
    const [leaving, coming] = [start + anyHolding(), start + random.integer(assets)];
    [population[leaving], population[coming]] = [population[coming], population[leaving]];
    held?.mark(row, coming - start);
  }
}
