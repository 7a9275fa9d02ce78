// Checks that some portfolio meets the constraints, and says what stands in the way if none does.
import { InputError } from "../../common/errors.js";
import { count } from "../../common/text.js";
import type { Warn } from "../../common/warning.js";
import { absoluteDistance, sum } from "../../numerics/vectors.js";
import { copyOf } from "../../numerics/workspace.js";
import { solveLeastRisk } from "../exact/aims.js";
import { solveDiagonal } from "../exact/diagonal.js";
import { type Aim, requireSolution, safestPortfolio, withAllLimits } from "../exact/solve-programme.js";
import { scoreOne } from "../scorer.js";
import { type Constraints, hasOnlyBounds, withCash } from "./constraints.js";
import { isFeasible } from "./feasibility.js";
import { beyondActiveSet, shareOfLimits } from "./risk-limits.js";

/**
 * The constraints as solvers take them. Throws if they cannot be met, except that a turnover limit gives way, with a
 * warning, when drift or a forced sale leaves no choice.
 */
export function makeFeasible(given: Constraints, warn: Warn): Constraints {
  checkBounds(given);
  if (hasOnlyBounds(given)) return given;
  const { assets } = given;
  // Weights that add up to 1 have a leverage of 1 if, and only if, none is short.
  const isFullyInvested = given.lower.length === assets;
  const isLongOnly =
    isFullyInvested &&
    given.distances.some(({ name, limit }) => name === "maxLeverage" && limit === 1) &&
    given.upper.every((bound) => bound >= 0);
  const lower = isLongOnly ? copyOf(given.lower.map((bound) => Math.max(bound, 0))) : given.lower;
  if (isLongOnly) checkBounds({ ...given, lower });
  const mayLever = !isFullyInvested || lower.some((bound) => bound < 0);
  const constraints = {
    ...given,
    lower,
    distances: given.distances.filter(({ name }) => mayLever || name !== "maxLeverage"),
  };
  if (hasOnlyBounds(constraints) || isFeasible(constraints)) return constraints;

  const turnover = constraints.distances.find(({ name }) => name === "maxTurnover");
  const others = { ...constraints, distances: constraints.distances.filter((limit) => limit !== turnover) };
  if (turnover === undefined || !isFeasible(others)) throw new InputError(describeConflict(others));
  const least = leastDistance(turnover.center, others);
  warn(
    "turnover-relaxed",
    `maxTurnover gave way to ${roundUp(least + turnover.spent)}, the least that meets the other constraints`,
  );
  // At the least turnover only one portfolio may be feasible. Solvers need a little room, and cutting planes need more.
  const sliver = beyondActiveSet(constraints.risks).length > 0 ? 1e-6 : 1e-7;
  return { ...constraints, distances: [...others.distances, { ...turnover, limit: least + sliver }] };
}

/** The least sum of |weights - holdings|. The active set needs a quadratic term, too small here to move its answer. */
function leastDistance(holdings: Float64Array, constraints: Constraints): number {
  const gain = withCash(holdings, constraints);
  const quick = solveDiagonal(constraints, { gain, tolerance: 1, tradeCost: 1e6 }, { holdings });
  const aim: Aim = { state: (programme) => void programme.addDistance(holdings, 1) };
  return absoluteDistance(requireSolution(withAllLimits(constraints, quick, () => aim)), holdings);
}

/** To four digits, so that the figure works as a limit. */
function roundUp(value: number): number {
  const step = 10 ** (Math.floor(Math.log10(value)) - 3);
  return Number((Math.ceil(value / step - 1e-5) * step).toPrecision(4));
}

function describeConflict(constraints: Constraints): string {
  const { linear, distances, risks } = constraints;
  const together = (limits: readonly { name: string }[]) =>
    `no portfolio meets the weight bounds together with ${limits.map(({ name }) => name).join(", ")}.`;
  const withoutRisks = { ...constraints, risks: [] };
  if (risks.length === 0 || !isFeasible(withoutRisks))
    return `${together([...linear, ...distances])} Loosen one of them.`;
  for (const limit of risks) {
    const least = scoreOne(limit.risk.scorer, solveLeastRisk(limit.risk, withoutRisks));
    if (least <= limit.most && risks.length > 1) continue;
    return `${together([...linear, ...distances, limit])} The least that can be had is ${roundUp(limit.toFigure(least))}: raise ${limit.name} to that.`;
  }
  const share = shareOfLimits(risks, safestPortfolio(constraints));
  const figures = risks.map(({ name, most, toFigure }) => `${name}=${roundUp(toFigure(share * most))}`);
  return `${together([...linear, ...distances, ...risks])} Each can be met alone, and all at ${figures.join(", ")}.`;
}

const show = (total: number) => Number(total.toPrecision(6));

function checkBounds({ assets, lower: least, upper: most, maxHoldings }: Constraints): void {
  const hasCash = least.length > assets;
  const lower = hasCash ? least.subarray(0, assets) : least;
  const upper = hasCash ? most.subarray(0, assets) : most;
  const minInvested = hasCash ? 1 - most[assets] : 1;
  const maxInvested = hasCash ? 1 - least[assets] : 1;
  if (sum(lower) > maxInvested + 1e-12) {
    throw new InputError(
      `the least weights of ${count(assets, "asset")} add up to ${show(sum(lower))}, more than ${show(maxInvested)}. Lower minWeight.`,
    );
  }
  if (sum(upper) < minInvested - 1e-12) {
    throw new InputError(
      `the greatest weights of ${count(assets, "asset")} add up to ${show(sum(upper))}, less than ${show(minInvested)}. Raise maxWeight, or lower minInvested.`,
    );
  }
  if (maxHoldings >= assets) return;
  const mustHold = lower.filter((bound, i) => bound > 0 || upper[i] < 0).length;
  if (mustHold > maxHoldings) {
    throw new InputError(`the bounds force ${mustHold} assets to be held, more than maxHoldings. Set minWeight to 0.`);
  }
  const reach = sum(new Float64Array(upper).sort().subarray(-maxHoldings));
  if (reach < minInvested - 1e-12) {
    const holdings = count(maxHoldings, "holding");
    throw new InputError(
      `${holdings} can add up to only ${show(reach)}, less than ${show(minInvested)}. Raise maxWeight or maxHoldings.`,
    );
  }
}
