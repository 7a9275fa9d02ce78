// A strategy with its keys: select assets -> estimate -> objective and constraints -> solver -> overlays.
import { InputError, RunError } from "../common/errors.js";
import { pickKeys } from "../common/stage.js";
import type { Assets } from "../estimate/assets.js";
import { secondsToEstimate } from "../estimate/estimates.js";
import { randomStream } from "../numerics/random.js";
import { adjustmentFor } from "../optimize/constraints/adjustment.js";
import {
  buildConstraints,
  type Constraints,
  describeBreach,
  type Holdings,
} from "../optimize/constraints/constraints.js";
import { makeFeasible } from "../optimize/constraints/feasibility.js";
import type { Objective } from "../optimize/objectives/objective.js";
import {
  type GapHandling,
  type Optimizer,
  type OptimizerKeys,
  prepareOptimizer,
  type SolverName,
} from "../optimize/optimizer.js";
import { prepareSelector, type Selection } from "../select/selection.js";
import { readAllocation } from "./allocation.js";
import type { DecisionContext } from "./context.js";
import { OVERLAYS } from "./overlays/index.js";
import type { AllocatingStrategy, Strategy } from "./strategy.js";
import { parseStrategyKeys, type StrategyKeys } from "./strategy-keys.js";
import { StrategyWindow } from "./window.js";

/** A strategy as it was asked for. Unless its source is an object, another thread can prepare it again from this. */
export interface StrategySpec {
  source: { kind: "built-in"; name: string } | { kind: "file"; path: string } | { kind: "object"; strategy: Strategy };
  keys: Record<string, unknown>;
  /** The name in results. */
  label: string;
}

/** One window, ready to be solved. It lives in the workspace. */
export interface AllocationProblem {
  selection: Selection;
  objective?: Objective;
  optimum(): number | undefined;
  /** Weights in the order of the selected assets. Each `run` has a random stream of its own. */
  solve(run: number): { weights: Float64Array | "hold"; history: number[] };
}

/** A strategy whose keys are checked, ready to decide. */
export interface Policy {
  spec: StrategySpec;
  strategy: Strategy;
  keys: StrategyKeys;
  solver: SolverName | undefined;
  /** Its decisions depend on the earlier ones, so they are made in order, beside a ledger. */
  needsHoldings: boolean;
  buysOnce: boolean;
  /** Whether it chooses among the assets that can be estimated. If not, it may hold any that has been listed. */
  estimates: boolean;
  /** Whether it, or an overlay, reads a window. */
  needsLookback: boolean;
  /** Roughly, for one decision. It sizes threads and tasks, and never changes a result. */
  seconds(assets: number, bars: number): number;
  formulate(assets: Assets, context: DecisionContext): AllocationProblem;
}

export interface PolicySettings {
  gaps?: GapHandling;
  /** Runs a user's code, for instance under a time limit. */
  guard?: <Result>(call: () => Result) => Result;
}

const SECONDS_TO_OPEN_A_WINDOW = 1e-5;

export async function preparePolicy(
  strategy: Strategy,
  spec: StrategySpec,
  { gaps = "warn", guard = (call) => call() }: PolicySettings = {},
): Promise<Policy> {
  const keys = parseStrategyKeys(strategy, spec.keys);
  const { common, own } = keys;
  const selector = await prepareSelector(common);
  const isOptimizing = "objective" in strategy;
  const optimizer = isOptimizing
    ? await prepareOptimizer(strategy.objective, { ...common, ...own } as unknown as OptimizerKeys, gaps)
    : undefined;
  if (!isOptimizing && strategy.adjustToConstraints && common.maxHoldings !== undefined) {
    throw new InputError(
      "maxHoldings needs a metaheuristic solver. Use select=momentum or select=sharpe with top instead.",
    );
  }
  const buysOnce = !isOptimizing && strategy.buysOnce === true;
  const overlays = Object.values(OVERLAYS).flatMap((one) => one.prepare(pickKeys(one.keys, common), common) ?? []);
  const { needsWindow = true } = isOptimizing ? {} : strategy;
  const estimates = common.select.length > 0 || (typeof needsWindow === "function" ? needsWindow(own) : needsWindow);
  return {
    spec,
    estimates,
    needsLookback: estimates || overlays.length > 0,
    strategy,
    keys,
    buysOnce,
    seconds: (assets, bars) =>
      SECONDS_TO_OPEN_A_WINDOW +
      selector.seconds(assets, bars) +
      secondsToEstimate(common, assets, bars) +
      (optimizer?.seconds(assets, bars) ?? 0),
    solver: optimizer?.solver,
    needsHoldings: buysOnce || common.maxTurnover !== undefined || !(isOptimizing || strategy.stateless),
    formulate(eligible, context) {
      const selection = selector.select(eligible, context);
      const { assets } = selection;
      if (assets.symbols.length === 0) {
        context.warn("nothing-to-hold", "no asset was eligible and selected, so cash was held");
        return alreadySolved(selection, new Float64Array(0));
      }
      const holdings = context.holdings && holdingsAmong(assets.symbols, context.holdings);
      const constraints = buildConstraints(common, assets.symbols, holdings);
      const inputs = { strategy, keys, selection, context, holdings, constraints, estimates };
      const problem = isOptimizing
        ? formulateObjective(inputs, optimizer as Optimizer)
        : formulateAllocation(inputs, strategy, guard);
      if (overlays.length === 0) return problem;
      const solve = (run: number) => {
        const { weights, history } = problem.solve(run);
        if (weights === "hold") return { weights, history };
        return { weights: overlays.reduce((before, apply) => apply(before, assets, context), weights), history };
      };
      return { ...problem, solve };
    },
  };
}

function alreadySolved(selection: Selection, weights: Float64Array | "hold"): AllocationProblem {
  return { selection, optimum: () => undefined, solve: () => ({ weights, history: [] }) };
}

interface ProblemInputs {
  strategy: Strategy;
  keys: StrategyKeys;
  selection: Selection;
  context: DecisionContext;
  holdings: Holdings | undefined;
  constraints: Constraints;
  estimates: boolean;
}

function formulateObjective(inputs: ProblemInputs, optimizer: Optimizer): AllocationProblem {
  const { selection, keys, context } = inputs;
  const { assets } = selection;
  const { seed, date, riskFree, periodsPerYear, warn } = context;
  const constraints = makeFeasible(inputs.constraints, warn);
  const estimates = assets.estimates(keys.common);
  const random = () => randomStream(seed, "scenarios", date);
  const problem = { symbols: assets.symbols, estimates, constraints, riskFree, periodsPerYear, random, warn };
  const objective = optimizer.objectiveFor(problem);
  return {
    selection,
    objective,
    optimum: () => optimizer.optimum(problem, objective),
    solve(run) {
      const solution = optimizer.solve(problem, objective, () => streamOf(inputs, run));
      requireWithin(objective.constraints ?? constraints, assets.symbols, solution.weights);
      return solution;
    },
  };
}

function formulateAllocation(
  inputs: ProblemInputs,
  strategy: AllocatingStrategy,
  guard: Required<PolicySettings>["guard"],
): AllocationProblem {
  const { selection, keys, context, holdings } = inputs;
  const { assets } = selection;
  const { date, riskFree, periodsPerYear, warn } = context;
  const adjustment = adjustmentFor(strategy.adjustToConstraints, inputs.constraints, warn);
  return {
    selection,
    optimum: () => undefined,
    solve(run) {
      const random = () => streamOf(inputs, run);
      const window = new StrategyWindow({
        assets,
        mayEstimate: inputs.estimates,
        keys: keys.common,
        date,
        riskFree,
        periodsPerYear,
        holdings,
        random,
        warn,
      });
      let weights: Float64Array | "hold";
      try {
        weights = guard(() => readAllocation(strategy.allocate(window, keys.own), assets.symbols));
      } finally {
        StrategyWindow.close(window);
      }
      if (weights === "hold") return { weights, history: [] };
      weights = adjustment.adjust(weights);
      requireWithin(adjustment.constraints, assets.symbols, weights);
      return { weights, history: [] };
    },
  };
}

function streamOf({ context, strategy }: ProblemInputs, run: number) {
  return randomStream(context.seed, strategy.name, context.date, run);
}

function requireWithin(constraints: Constraints, symbols: readonly string[], weights: Float64Array): void {
  const breach = describeBreach(constraints, symbols, weights);
  if (breach !== undefined) throw new RunError(`${breach}.`);
}

function holdingsAmong(symbols: readonly string[], held: ReadonlyMap<string, number>): Holdings {
  const among = new Set(symbols);
  let elsewhere = 0;
  for (const [symbol, weight] of held) if (!among.has(symbol)) elsewhere += Math.abs(weight);
  return { weights: Float64Array.from(symbols, (symbol) => held.get(symbol) ?? 0), elsewhere };
}
