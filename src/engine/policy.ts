// A strategy with its keys: select assets -> estimate -> objective and constraints -> solver.
import { InputError, RunError } from "../common/errors.js";
import type { Warn } from "../common/warning.js";
import type { Fundamentals } from "../data/fundamentals.js";
import type { Assets } from "../estimate/assets.js";
import { randomStream } from "../numerics/random.js";
import {
  buildConstraints,
  type Constraints,
  describeBreach,
  type Holdings,
} from "../optimize/constraints/constraints.js";
import { makeFeasible, nearestFeasible } from "../optimize/constraints/feasibility.js";
import type { Objective } from "../optimize/objectives/objective.js";
import {
  type GapHandling,
  type Optimizer,
  type OptimizerKeys,
  prepareOptimizer,
  type SolverName,
} from "../optimize/optimizer.js";
import { prepareSelection, type Selection } from "../select/selection.js";
import { readAllocation } from "./allocation.js";
import type { AllocatingStrategy, Strategy } from "./strategy.js";
import { parseStrategyKeys, type StrategyKeys } from "./strategy-keys.js";
import { StrategyWindow } from "./window.js";

/** What a decision rests on, besides the assets. */
export interface Occasion {
  date: string;
  seed: number;
  /** For one bar. */
  riskFree: number;
  periodsPerYear: number;
  fundamentals: readonly Fundamentals[];
  /** The weights now held, by symbol; given only to a policy that `needsHoldings`. */
  holdings?: ReadonlyMap<string, number>;
  warn: Warn;
}

/** One window, ready to be solved. It lives in the workspace. */
export interface Posed {
  selection: Selection;
  objective?: Objective;
  optimum(): number | undefined;
  /** Weights in the order of the selected assets. Each `run` has a random stream of its own. */
  solve(run: number): { weights: Float64Array | "hold"; history: number[] };
}

export interface Policy {
  keys: StrategyKeys;
  solver: SolverName | undefined;
  /** Its decisions depend on the earlier ones, so they are made in order, beside a ledger. */
  needsHoldings: boolean;
  buysOnce: boolean;
  pose(assets: Assets, occasion: Occasion): Posed;
}

export interface PolicySettings {
  gaps?: GapHandling;
  /** Runs a user's code, for instance under a time limit. */
  guard?: <Result>(call: () => Result) => Result;
}

export async function preparePolicy(
  strategy: Strategy,
  given: Readonly<Record<string, unknown>>,
  { gaps = "warn", guard = (call) => call() }: PolicySettings = {},
): Promise<Policy> {
  const keys = parseStrategyKeys(strategy, given);
  const { common, own } = keys;
  const select = await prepareSelection(common);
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
  return {
    keys,
    buysOnce,
    solver: optimizer?.solver,
    needsHoldings: buysOnce || common.maxTurnover !== undefined || !(isOptimizing || strategy.stateless),
    pose(eligible, occasion) {
      if (buysOnce && [...(occasion.holdings?.values() ?? [])].some((weight) => weight !== 0))
        return settled({ assets: eligible }, "hold");
      const selection = select(eligible, occasion);
      const { assets } = selection;
      if (assets.symbols.length === 0) {
        occasion.warn("nothing-to-hold", "no asset was eligible and selected, so cash was held");
        return settled(selection, new Float64Array(0));
      }
      const holdings = occasion.holdings && holdingsAmong(assets.symbols, occasion.holdings);
      const constraints = buildConstraints(common, assets.symbols, holdings);
      const setting = { strategy, keys, selection, occasion, holdings, constraints };
      return isOptimizing ? poseObjective(setting, optimizer as Optimizer) : poseAllocation(setting, strategy, guard);
    },
  };
}

function settled(selection: Selection, weights: Float64Array | "hold"): Posed {
  return { selection, optimum: () => undefined, solve: () => ({ weights, history: [] }) };
}

interface Setting {
  strategy: Strategy;
  keys: StrategyKeys;
  selection: Selection;
  occasion: Occasion;
  holdings: Holdings | undefined;
  constraints: Constraints;
}

function poseObjective(setting: Setting, optimizer: Optimizer): Posed {
  const { selection, keys, occasion } = setting;
  const { assets } = selection;
  const { seed, date, riskFree, periodsPerYear, warn } = occasion;
  const constraints = makeFeasible(setting.constraints, warn);
  const estimates = assets.estimates(keys.common);
  const random = () => randomStream(seed, "scenarios", date);
  const problem = { symbols: assets.symbols, estimates, constraints, riskFree, periodsPerYear, random, warn };
  const objective = optimizer.pose(problem);
  return {
    selection,
    objective,
    optimum: () => optimizer.optimum(problem, objective),
    solve(run) {
      const solution = optimizer.solve(problem, objective, () => streamOf(setting, run));
      requireWithin(objective.constraints ?? constraints, assets.symbols, solution.weights);
      return solution;
    },
  };
}

function poseAllocation(
  setting: Setting,
  strategy: AllocatingStrategy,
  guard: Required<PolicySettings>["guard"],
): Posed {
  const { selection, keys, occasion, holdings } = setting;
  const { assets } = selection;
  const { date, riskFree, periodsPerYear, warn } = occasion;
  const constraints = strategy.adjustToConstraints ? makeFeasible(setting.constraints, warn) : setting.constraints;
  return {
    selection,
    optimum: () => undefined,
    solve(run) {
      const random = () => streamOf(setting, run);
      const window = new StrategyWindow({
        assets,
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
      if (strategy.adjustToConstraints) weights = nearestFeasible(weights, constraints) ?? weights;
      requireWithin(constraints, assets.symbols, weights);
      return { weights, history: [] };
    },
  };
}

function streamOf({ occasion, strategy }: Setting, run: number) {
  return randomStream(occasion.seed, strategy.name, occasion.date, run);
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
