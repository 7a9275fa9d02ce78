// A strategy with its keys: select assets -> estimate -> objective and constraints -> solver -> overlays.
import { InputError } from "../common/errors.js";
import { allOnDemand, type OnDemand } from "../common/on-demand.js";
import { librariesOf, pickKeys } from "../common/stage.js";
import type { Assets } from "../estimate/assets.js";
import { estimatorKeys, estimatorsOf, secondsToEstimate } from "../estimate/estimates.js";
import { randomStream } from "../numerics/random.js";
import { scatter } from "../numerics/vectors.js";
import type { Holdings } from "../optimize/constraints/constraints.js";
import { OBJECTIVES } from "../optimize/objectives/index.js";
import { QUADRATIC_EFFORT } from "../optimize/objectives/objective.js";
import { type GapHandling, type OptimizerKeys, prepareOptimizer, type SolverName } from "../optimize/optimizer.js";
import { prepareSelector, type Selection } from "../select/selection.js";
import { type Allocator, formulateAllocation } from "./allocating.js";
import type { DecisionContext } from "./context.js";
import { OVERLAYS } from "./overlays/index.js";
import type { Overlay } from "./overlays/overlay.js";
import { type AllocationProblem, formulateObjective, type ProblemInputs } from "./problem.js";
import type { AllocatingStrategy, Strategy } from "./strategy.js";
import { parseStrategyKeys, type StrategyKeys } from "./strategy-keys.js";
import { requireHoldings } from "./window.js";

/** A strategy as it was asked for. Unless its source is an object, another thread can prepare it again from this. */
export interface StrategySpec {
  source: { kind: "built-in"; name: string } | { kind: "file"; path: string } | { kind: "object"; strategy: Strategy };
  keys: Record<string, unknown>;
  /** The name in results. */
  label: string;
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
  needsBenchmark: boolean;
  /** The built-in strategies that its keys name. */
  parts: Policy[];
  /** Loads what it needs, and runs the strategy's `setup`. It must be awaited before any decision. */
  setUp(): Promise<void>;
  libraries: readonly OnDemand[];
  formulate(assets: Assets, context: DecisionContext): AllocationProblem & { selection: Selection };
}

export interface PolicySettings {
  gaps?: GapHandling;
  guard?: Allocator["guard"];
  findBuiltIn(spec: string): Pick<Policy, "spec" | "strategy">;
}

const SECONDS_TO_OPEN_A_WINDOW = 1e-5;

/** `inherited` are the keys of a strategy that is made of this one. */
export function createPolicy(
  strategy: Strategy,
  spec: StrategySpec,
  settings: PolicySettings,
  inherited?: StrategyKeys["given"],
): Policy {
  const keys = parseStrategyKeys(strategy, spec.keys, inherited);
  const { common, own } = keys;
  const selector = prepareSelector(common);
  const overlays = Object.values<Overlay>(OVERLAYS).flatMap(
    (one) => one.prepare(pickKeys(one.keys, common), common) ?? [],
  );
  const optimizer =
    "objective" in strategy
      ? prepareOptimizer(
          OBJECTIVES[strategy.objective],
          { ...common, ...own } as unknown as OptimizerKeys,
          settings.gaps ?? "warn",
        )
      : undefined;
  const partOf = partFinder(keys, settings);
  const parts = keys.specs.map(partOf);
  const trading = parts.find((part) => part.needsHoldings && !part.buysOnce);
  if (trading)
    throw new InputError(
      `${trading.spec.label} limits or charges its trades, but a part has no holdings of its own. Leave that key out.`,
    );
  const allocator = "objective" in strategy ? undefined : allocatorOf(strategy, keys, settings, partOf);
  const buysOnce = allocator?.strategy.buysOnce === true;
  const estimates = allocator?.mayEstimate ?? true;
  const isPlugin = allocator !== undefined && spec.source.kind !== "built-in";
  const libraries = isPlugin
    ? allOnDemand()
    : [selector, optimizer, ...parts]
        .flatMap((one) => one?.libraries ?? [])
        .concat(librariesOf(estimatorsOf(common), common));
  return {
    spec,
    strategy,
    keys,
    parts,
    libraries,
    buysOnce,
    estimates,
    solver: optimizer?.solver,
    needsLookback: estimates || overlays.length > 0 || common.maxTrackingError !== undefined,
    needsHoldings:
      buysOnce || common.maxTurnover !== undefined || (optimizer?.needsHoldings ?? !allocator?.strategy.stateless),
    needsBenchmark: common.maxTrackingError !== undefined || [optimizer, ...parts].some((one) => one?.needsBenchmark),
    seconds: (assets, bars) =>
      [selector, optimizer, ...parts].reduce(
        (total, one) => total + (one?.seconds(assets, bars) ?? 0),
        SECONDS_TO_OPEN_A_WINDOW +
          secondsToEstimate(common, assets, bars) +
          (isPlugin ? QUADRATIC_EFFORT.toSolveExactly(assets, bars) : 0),
      ),
    async setUp() {
      const loading = Promise.all(libraries.map((library) => library.load()));
      if (allocator) allocator.model = await allocator.guard(() => allocator.strategy.setup?.(own));
      await loading;
    },
    formulate(eligible, context) {
      const selection = selector.select(eligible, context);
      const { assets } = selection;
      if (assets.symbols.length === 0) {
        context.warn("nothing-to-hold", "no asset was eligible and selected, so cash was held");
        return { selection, solve: () => ({ weights: new Float64Array(0), history: [] }) };
      }
      const holdings = context.holdings && holdingsAmong(assets.symbols, context.holdings);
      const random = (run: number) => randomStream(context.seed, strategy.name, assets.context.date, run);
      const inputs = { assets, keys: common, context, holdings, random };
      const { objective, optimum, solve } = optimizer
        ? formulateObjective(inputs, optimizer)
        : formulateAllocation(inputs, allocator as Allocator);
      const solveWithOverlays = (run: number) => {
        const solution = solve(run);
        if (solution.weights === "hold") return solution;
        return {
          ...solution,
          weights: overlays.reduce((before, apply) => apply(before, assets, context.warn), solution.weights),
        };
      };
      return { selection, objective, optimum, solve: overlays.length > 0 ? solveWithOverlays : solve };
    },
  };
}

function allocatorOf(
  strategy: AllocatingStrategy,
  keys: StrategyKeys,
  { guard }: PolicySettings,
  partOf: (spec: string) => Policy,
): Allocator {
  const { common, own } = keys;
  if (strategy.adjustToConstraints && common.maxHoldings !== undefined) {
    throw new InputError(
      "maxHoldings needs a metaheuristic solver. Use select=momentum or select=sharpe with top instead.",
    );
  }
  const { needsWindow = true } = strategy;
  return {
    strategy,
    keys,
    guard: guard ?? ((call) => call()),
    mayEstimate: common.select.length > 0 || (typeof needsWindow === "function" ? needsWindow(own) : needsWindow),
    weightsOf(spec: string, { assets, context, holdings }: ProblemInputs, run: number) {
      const part = partOf(spec);
      if (part.needsHoldings && !part.buysOnce)
        requireHoldings(holdings, `ask for ${spec}, which limits or charges its trades`);
      const { selection, solve } = part.formulate(assets, context);
      const weights = solve(run).weights as Float64Array;
      return selection.kept ? scatter(weights, selection.kept, assets.symbols.length) : weights;
    },
  };
}

/** A plugin may write a new spec in every window, so only so many stay prepared. */
const MOST_PARTS_KEPT = 64;

/** A part shares the estimates of the strategy that it is a part of, and none of its other keys. */
function partFinder({ given }: StrategyKeys, settings: PolicySettings): (spec: string) => Policy {
  const inherited = Object.fromEntries(Object.entries(given).filter(([key]) => Object.hasOwn(estimatorKeys, key)));
  const known = new Map<string, Policy>();
  return (text) => {
    if (known.size >= MOST_PARTS_KEPT) known.clear();
    if (!known.has(text)) {
      try {
        const { strategy, spec } = settings.findBuiltIn(text);
        known.set(text, createPolicy(strategy, spec, { findBuiltIn: settings.findBuiltIn }, inherited));
      } catch (error) {
        throw error instanceof InputError ? new InputError(`${text}: ${error.message}`) : error;
      }
    }
    return known.get(text) as Policy;
  };
}

/** The policy and all that it is made of. */
export function withParts(policy: Policy): Policy[] {
  return [policy, ...policy.parts.flatMap(withParts)];
}

function holdingsAmong(symbols: readonly string[], held: ReadonlyMap<string, number>): Holdings {
  const among = new Set(symbols);
  let elsewhere = 0;
  for (const [symbol, weight] of held) if (!among.has(symbol)) elsewhere += Math.abs(weight);
  return { weights: Float64Array.from(symbols, (symbol) => held.get(symbol) ?? 0), elsewhere };
}
