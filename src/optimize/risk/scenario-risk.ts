// A measure that is a summary of the losses in the window's own bars.
import { InputError } from "../../common/errors.js";
import { columnMeans } from "../../estimate/moments.js";
import { centeredProduct, combineRows, dotRows, multiplierBy, pairRows } from "../../numerics/kernels.js";
import { DenseMatrix, FactorMatrix, type SymmetricMatrix } from "../../numerics/symmetric-matrix.js";
import { transpose } from "../../numerics/vectors.js";
import { allocate, type Block, copyOf, filled, withWorkspace } from "../../numerics/workspace.js";
import type { Scorer } from "../scorer.js";
import type { Losses } from "./losses.js";
import type { Risk, RiskMeasure } from "./measure.js";
import type { StatedLosses, Summary } from "./summaries/summary.js";

/** In a linear programme, the bars of a drawdown are grouped into this many runs, with a row for each. */
const RUNS = 32;
/** Keeps the rough matrix from being singular, as a share of its diagonal. */
const ROUGH_RIDGE = 1e-6;

export function requireReturns(returns: Block | undefined, purpose: string): Block {
  if (returns === undefined)
    throw new InputError(`${purpose} needs returns, which --moments does not give. Use --prices.`);
  return returns;
}

/** `tail` is the number of bars times 1 - confidence. */
type SummaryOf = (bars: number, tail: number) => Summary;

export function scenarioMeasure(label: string, losses: Losses, summaryOf: SummaryOf): RiskMeasure {
  return {
    label,
    isDeviation: losses.isCentered,
    on({ size, confidence, returns }) {
      const given = requireReturns(returns(), label);
      const bars = given.length / size;
      const summary = summaryOf(bars, (1 - confidence) * bars);
      return scenarioRisk(losses.isCentered ? centered(given, size) : given, size, losses, summary);
    },
  };
}

export function tailMeasure(label: string, losses: Losses, summaryOf: (tail: number) => Summary): RiskMeasure {
  return { ...scenarioMeasure(label, losses, (_, tail) => summaryOf(tail)), hasTail: true };
}

function centered(returns: Block, size: number): Block {
  const [rows, means] = [copyOf(returns), columnMeans(returns, size)];
  for (let start = 0; start < rows.length; start += size) for (let i = 0; i < size; i++) rows[start + i] -= means[i];
  return rows;
}

function scenarioRisk(scenarios: Block, size: number, kind: Losses, summary: Summary): Risk {
  const bars = scenarios.length / size;
  const level = Math.sqrt(pairRows(scenarios, scenarios, allocate(1))[0] / scenarios.length) || 1;
  const { factorsAt } = summary;
  const risk: Risk = {
    level,
    scorer: (count) =>
      pathScorer(scenarios, size, count, (path) => {
        kind.fromReturns(path);
        return summary.of(path);
      }),
    slopeAt: (weights) =>
      withWorkspace(() => {
        const losses = lossesIn(scenarios, size, kind, 1);
        const slopes = summary.slopesAt(losses.at(weights));
        return losses.slopeOf(0, bars, (bar) => slopes[bar]);
      }),
    state: (programme, bound, unit) => summary.state(programme, lossesIn(scenarios, size, kind, unit), bound),
    roughMatrix: () => productOf(centered(scenarios, size), size, bars, ROUGH_RIDGE * level * level),
  };
  if (factorsAt === undefined || kind.isCumulative) return risk;
  return {
    ...risk,
    matrixAt(weights) {
      const rows = factorsAt(lossesIn(scenarios, size, kind, 1).at(weights), scenarios);
      return rows && productOf(rows, size, 1, 0);
    },
  };
}

/** rows' rows / divisor + ridge x I. It is written out unless that would take far more room than the rows. */
function productOf(rows: Block, size: number, divisor: number, ridge: number): SymmetricMatrix {
  if (size * size > 4 * rows.length)
    return new FactorMatrix(filled(size, ridge), copyOf(rows.map((value) => value / Math.sqrt(divisor))));
  const product = centeredProduct(rows, filled(size, 0), 1 / divisor);
  for (let i = 0; i < size; i++) product[i * size + i] += ridge;
  return new DenseMatrix(product, size);
}

/** Scores each portfolio by a function of its returns, which may overwrite them. */
export function pathScorer(
  scenarios: Block,
  size: number,
  count: number,
  score: (path: Float64Array) => number,
): Scorer {
  const bars = scenarios.length / size;
  const paths = allocate(count * bars);
  const multiply =
    count === 1
      ? (weights: Block, out: Block) => dotRows(scenarios, weights, out)
      : multiplierBy(transpose(scenarios, size, allocate(scenarios.length)), bars);
  return (population, values) => {
    multiply(population, paths);
    for (let row = 0; row < count; row++) values[row] = score(paths.subarray(row * bars, (row + 1) * bars));
  };
}

/** The bars in at most so many runs, each [first, end). */
export function runsOf(bars: number, most = RUNS): [number, number][] {
  const span = Math.ceil(bars / most);
  return Array.from({ length: Math.ceil(bars / span) }, (_, run) => [run * span, Math.min(bars, (run + 1) * span)]);
}

function lossesIn(scenarios: Block, size: number, kind: Losses, unit: number): StatedLosses {
  const bars = scenarios.length / size;
  const [losses, slopes, scratch] = [allocate(bars), allocate(bars), allocate(size)];
  return {
    runs: runsOf(bars, kind.isCumulative ? RUNS : bars),
    at(weights) {
      for (let i = 0; i < size; i++) scratch[i] = weights[i] / unit;
      kind.fromReturns(dotRows(scenarios, scratch, losses));
      return losses;
    },
    slopeOf(first, end, shareOf = () => 1) {
      slopes.fill(0);
      for (let bar = first; bar < end; bar++) slopes[bar] = shareOf(bar) / unit;
      kind.toReturnSlopes(slopes, losses);
      return combineRows(scenarios, slopes, scratch).slice();
    },
  };
}
