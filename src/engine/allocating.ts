// Runs a strategy that works out its own weights, and holds those to its constraints.
import { RunError } from "../common/errors.js";
import { sum } from "../numerics/vectors.js";
import { withWorkspace } from "../numerics/workspace.js";
import { adjustWeights } from "../optimize/constraints/adjustment.js";
import { investedRange } from "../optimize/constraints/constraint-keys.js";
import { withCash, withoutCash } from "../optimize/constraints/constraints.js";
import { readAllocation } from "./allocation.js";
import { optimizeOnRequest } from "./optimize-request.js";
import { type AllocationProblem, constraintsOf, type ProblemInputs, requireWithin } from "./problem.js";
import type { AllocatingStrategy } from "./strategy.js";
import type { StrategyKeys } from "./strategy-keys.js";
import { StrategyWindow } from "./window.js";

export interface Allocator {
  strategy: AllocatingStrategy;
  keys: StrategyKeys;
  mayEstimate: boolean;
  /** What the strategy's `setup` returned. */
  model?: unknown;
  /** Runs a user's code, for instance under a time limit. */
  guard<Result>(call: () => Result): Result;
  /** In the order of the inputs' assets. */
  weightsOf(spec: string, inputs: ProblemInputs, run: number): Float64Array;
  partWeights(inputs: ProblemInputs, run: number): Float64Array[];
}

export function formulateAllocation(inputs: ProblemInputs, allocator: Allocator): AllocationProblem {
  const { assets, holdings, context } = inputs;
  const { strategy, keys, mayEstimate, model, guard } = allocator;
  const solve = (run: number) => {
    const parts: Float64Array[] = [];
    // The strategy gets a copy, since `constrain` needs the weights as they were.
    const part = (weights: Float64Array) => {
      parts.push(weights);
      return weights.slice();
    };
    const window = new StrategyWindow({
      assets,
      mayEstimate,
      keys: keys.common,
      holdings,
      warn: context.warn,
      random: () => inputs.random(run),
      optimize: (request) => part(optimizeOnRequest(request, inputs, keys, run)),
      explain: (scores) => context.explain?.({ ...scores }),
      candidates() {
        const reserves = keys.policy.symbols === undefined ? keys.reserves : [];
        const among = context.candidates?.();
        return assets.symbols.filter((symbol) => (among?.has(symbol) ?? true) && !reserves.includes(symbol));
      },
      parts: () => withWorkspace(() => allocator.partWeights(inputs, run)).map(part),
      weightsOf(spec) {
        if (typeof spec !== "string") throw new RunError('window.weightsOf takes a spec, such as "rp:maxWeight=0.3".');
        return part(withWorkspace(() => allocator.weightsOf(spec, inputs, run)));
      },
    });
    try {
      const weights = guard(() => readAllocation(strategy.allocate(window, keys.own, model), assets.symbols));
      return { weights: weights === "hold" ? weights : constrain(weights, inputs, allocator, parts), history: [] };
    } finally {
      StrategyWindow.close(window);
    }
  };
  return { solve };
}

/** More than any weights add up to. */
const NO_LIMIT = 1e9;

function constrain(
  wanted: Float64Array,
  inputs: ProblemInputs,
  { strategy, keys }: Allocator,
  parts: readonly Float64Array[],
) {
  const { common, given } = keys;
  const { symbols } = inputs.assets;
  if (strategy.adjustToConstraints) {
    const method = {
      isProRata: strategy.adjustToConstraints === "pro-rata",
      mayHoldCash: common.minInvested === undefined,
    };
    const adjusted = adjustWeights(
      wanted,
      constraintsOf(inputs, investedRange(common), undefined, true),
      method,
      inputs.context.warn,
    );
    if (adjusted === undefined) return wanted;
    requireWithin(adjusted.constraints, symbols, adjusted.weights);
    return withoutCash(adjusted.weights, adjusted.constraints);
  }
  // A limit that the user did not set is widened to take in any weights that the strategy got from a solver or a part.
  let { minWeight, maxWeight } = common;
  let maxInvested = common.maxLeverage === undefined ? investedRange(common)[1] : NO_LIMIT;
  for (const weights of parts) {
    if (!("minWeight" in given)) minWeight = weights.reduce((least, weight) => Math.min(least, weight), minWeight);
    if (!("maxWeight" in given)) maxWeight = weights.reduce((most, weight) => Math.max(most, weight), maxWeight);
    maxInvested = Math.max(maxInvested, sum(weights));
  }
  const invested: [number, number] = [common.minInvested ?? -NO_LIMIT, common.maxInvested ?? maxInvested];
  const constraints = constraintsOf(inputs, invested, parts.length > 0 ? { minWeight, maxWeight } : undefined, true);
  requireWithin(constraints, symbols, withCash(wanted, constraints));
  return wanted;
}
