// CVaR as a linear programme (Rockafellar and Uryasev 2000). Few bars reach the tail and few assets are held, so it
// starts with some of each, and takes in the bars that it would misjudge and the assets that it would buy.
import { RunError } from "../../common/errors.js";
import { combineRows, dotRows, pairRows } from "../../numerics/kernels.js";
import { allocate, type Block, filled, withWorkspace } from "../../numerics/workspace.js";
import type { Constraints } from "../constraints/constraints.js";
import { portfolioOfHighestMean } from "../constraints/feasibility.js";
import { LinearPortfolio } from "./linear-portfolio.js";
import { LinearProgramme } from "./linear-programme.js";
import { limitTracking } from "./tracking-cuts.js";

const INFINITY = Number.POSITIVE_INFINITY;
/** So many assets come in at a time. With no more than twice as many, all are there from the start. */
const INTAKE = 20;
const MOST_ROUNDS = 1000;

export interface CvarAim {
  excess: Block;
  /** Asks for the greatest excess mean among portfolios whose CVaR is zero or less, in place of the ratio. */
  isLossless: boolean;
}

/**
 * The weights of least CVaR or, given excess means, of least CVaR for each unit of excess mean, down to 0. The ratio
 * becomes linear when the weights are multiplied by a free scale and their excess mean is held fixed (Charnes and
 * Cooper). `tail` is the number of bars in the tail, with its fraction.
 */
export function optimizeCvar(returns: Block, tail: number, constraints: Constraints, aim?: CvarAim): Float64Array {
  const programme = new LinearProgramme();
  try {
    return withWorkspace(() => solve(programme, returns, tail, constraints, aim));
  } finally {
    programme.dispose();
  }
}

/** HiGHS's tolerances are absolute, so figures are brought to the size of 1. */
function unitOf(values: Block): number {
  return Math.sqrt(pairRows(values, values, allocate(1))[0] / values.length) || 1;
}

function solve(programme: LinearProgramme, returns: Block, tail: number, constraints: Constraints, aim?: CvarAim) {
  const size = constraints.lower.length;
  const path = dotRows(returns, filled(size, 1), allocate(returns.length / size));
  const worstFirst = (bars: number[]) => bars.sort((a, b) => path[a] - path[b]);
  let bars = worstFirst([...path.keys()]).slice(0, Math.ceil(1.5 * tail) + 5);

  const isRatio = aim?.isLossless === false;
  const [unit, excessUnit] = [unitOf(returns), aim ? unitOf(aim.excess) : 1];
  const costs = aim?.isLossless ? aim.excess.map((excess) => -excess / excessUnit) : new Float64Array(size);
  // Only all the assets are sure to allow a portfolio without loss.
  const first = size <= 2 * INTAKE || aim?.isLossless ? () => true : firstAssets(returns, bars, constraints, aim);
  const portfolio = new LinearPortfolio(programme, constraints, costs, isRatio, first);
  if (isRatio) portfolio.addRow(1, 1, aim.excess, 1 / excessUnit);
  const cutTracking = constraints.tracking && limitTracking(programme, portfolio, constraints.tracking);

  const risk = aim?.isLossless ? programme.addColumn(0, 0, 0) : programme.addColumn(1, aim ? 0 : -INFINITY, INFINITY);
  const threshold = programme.addColumn(0, -INFINITY, INFINITY);
  const riskRow = programme.addRow(0, INFINITY, [risk, threshold], [1, -1]);
  const isCounted = new Uint8Array(path.length);
  const weights = allocate(size);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const shortfalls = bars.map(() => programme.addColumn(0, 0, INFINITY, [riskRow], [-1 / tail]));
    for (const [k, bar] of bars.entries()) {
      const row = returns.subarray(bar * size, (bar + 1) * size);
      portfolio.addRow(0, INFINITY, row, 1 / unit, [threshold, shortfalls[k]], [1, 1]);
      isCounted[bar] = 1;
    }
    const { values, prices } = programme.minimize();
    dotRows(returns, portfolio.weightsIn(values, weights), path);
    const missed = [...path.keys()].filter((bar) => !isCounted[bar] && path[bar] / unit + values[threshold] < -1e-10);
    bars = worstFirst(missed).slice(0, Math.max(INTAKE, tail));
    const hasMoreAssets = portfolio.addWanted(prices, INTAKE);
    const hasMoreCuts = cutTracking?.(values);
    if (bars.length === 0 && !hasMoreAssets && !hasMoreCuts)
      return weights.map((weight) => weight / values[portfolio.scale]);
  }
  throw new RunError("the exact solver did not converge. Try solver=pso-mutation.");
}

/** Those that lose least in these bars, and those of some portfolio that is allowed and, for a ratio, beats cash. */
function firstAssets(returns: Block, bars: readonly number[], constraints: Constraints, aim?: CvarAim) {
  const size = constraints.lower.length;
  const isChosen = filled(returns.length / size, 0);
  for (const bar of bars) isChosen[bar] = 1;
  const gains = combineRows(returns, isChosen, allocate(size));
  const allowed = portfolioOfHighestMean(constraints, aim?.excess ?? gains);
  const merits = aim ? gains.map((gain, i) => aim.excess[i] / Math.max(-gain, 1e-12)) : gains;
  const cutoff = merits.slice().sort()[size - INTAKE];
  return (asset: number) => merits[asset] >= cutoff || allowed?.[asset] !== 0;
}
