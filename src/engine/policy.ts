// A strategy with its keys: select assets -> estimate -> objective and constraints -> solver -> overlays.

import { InputError } from "../common/errors.js";
import { allOnDemand } from "../common/on-demand.js";
import { librariesOf, pickKeys } from "../common/stage.js";
import { count } from "../common/text.js";
import type { Assets } from "../estimate/assets.js";
import { estimatorKeys, estimatorsOf, secondsToEstimate } from "../estimate/estimates.js";
import { randomStream } from "../numerics/random.js";
import { scatter } from "../numerics/vectors.js";
import type { Holdings } from "../optimize/constraints/constraints.js";
import { OBJECTIVES } from "../optimize/objectives/index.js";
import { QUADRATIC_EFFORT } from "../optimize/objectives/objective.js";
import {
  type GapHandling,
  librariesOfLimits,
  type OptimizerKeys,
  prepareOptimizer,
  type SolverName,
} from "../optimize/optimizer.js";
import { prepareSelector, type Selection } from "../select/selection.js";
import { type Allocator, formulateAllocation } from "./allocating.js";
import type { DecisionContext } from "./context.js";
import { OVERLAYS } from "./overlays/index.js";
import type { Overlay } from "./overlays/overlay.js";
import { type AllocationProblem, formulateObjective, type ProblemInputs } from "./problem.js";
import type { AllocatingStrategy, Strategy } from "./strategy.js";
import { parseStrategyKeys, type StrategyKeys } from "./strategy-keys.js";
import { requireHoldings } from "./window.js";

/**
 * A policy as a value: what to hold, from which assets, and when to trade. Unless a source is an object, another thread
 * can prepare it again from this alone.
 */
export interface PolicySpec {
  source: { kind: "built-in"; name: string } | { kind: "file"; path: string } | { kind: "object"; strategy: Strategy };
  keys: Record<string, unknown>;
  /** The name in results. */
  label: string;
  /** The policies that its keys name, in their order. */
  parts: PolicySpec[];
  /** Only for a part of a blend: the blend's estimator keys. */
  inherited?: StrategyKeys["given"];
}

/** With the code of its strategy, and of its parts. */
export interface LoadedSpec {
  spec: PolicySpec;
  strategy: Strategy;
  parts: LoadedSpec[];
}

/** A policy whose keys are checked, ready to decide. */
export interface Policy extends LoadedSpec {
  keys: StrategyKeys;
  solver: SolverName | undefined;
  /** Its decisions depend on the earlier ones, so they are made in order, beside an account. */
  needsHoldings: boolean;
  /** It limits or charges its trades, so wrong holdings would give wrong targets. */
  limitsTrades: boolean;
  buysOnce: boolean;
  /** Whether it chooses among the assets that can be estimated. If not, it may hold any that has been listed. */
  estimates: boolean;
  /** Whether it, or an overlay, reads a window. */
  needsLookback: boolean;
  /** Roughly, for one decision. It sizes threads and tasks, and never changes a result. */
  seconds(assets: number, bars: number): number;
  needsBenchmark: boolean;
  parts: Policy[];
  /** Its parts decide first, each in a window of its own. Otherwise they choose among the assets that it selects. */
  hasSeparateParts: boolean;
  /** Loads what it needs, and runs the strategy's `setup`. It must be awaited before any decision. */
  setUp(): Promise<void>;
  formulate(assets: Assets, context: DecisionContext): AllocationProblem & { selection: Selection };
}

export interface PolicyHost {
  gaps?: GapHandling;
  /** Runs a user's code, for instance under a time limit. */
  guardOf?(spec: PolicySpec): Allocator["guard"] | undefined;
  /** For `window.weightsOf`, which cannot wait for a file. */
  findBuiltIn(spec: string): LoadedSpec;
}

const SECONDS_TO_OPEN_A_WINDOW = 1e-5;

export function createPolicy({ strategy, spec, parts: loadedParts }: LoadedSpec, host: PolicyHost): Policy {
  const keys = parseStrategyKeys(strategy, spec.keys, spec.inherited);
  const { common, own } = keys;
  const selector = prepareSelector(common);
  const overlays = Object.values<Overlay>(OVERLAYS).flatMap((overlay) => {
    const values = pickKeys(overlay.keys, common);
    const apply = overlay.prepare(values, common);
    return apply ? [{ apply, readsLookback: overlay.readsLookback?.(values) ?? true }] : [];
  });
  const optimizer =
    "objective" in strategy
      ? prepareOptimizer(
          OBJECTIVES[strategy.objective],
          { ...common, ...own } as unknown as OptimizerKeys,
          host.gaps ?? "warn",
        )
      : undefined;
  const parts = loadedParts.map((part) => createPart(part, picksParts({ strategy }) ? undefined : keys, host));
  if (picksParts({ strategy })) checkChoice(keys, parts.length);
  const allocator = "objective" in strategy ? undefined : allocatorOf(strategy, spec, keys, parts, host);
  const estimates = allocator?.mayEstimate ?? true;
  const partsWithin = estimates ? parts : [];
  for (const part of partsWithin) checkPartWithin(part, part.limitsTrades);
  // A blend asks a part for its targets at every decision, even one that would buy once by itself.
  const buysOnce = allocator?.strategy.buysOnce === true && spec.inherited === undefined;
  const limitsTrades = common.maxTurnover !== undefined || optimizer?.needsHoldings === true;
  const isPlugin = allocator !== undefined && spec.source.kind !== "built-in";
  const libraries = isPlugin
    ? allOnDemand()
    : [
        ...selector.libraries,
        ...(optimizer?.libraries ?? []),
        ...librariesOf(estimatorsOf(common), common),
        ...librariesOfLimits(common),
      ];
  return {
    spec,
    strategy,
    keys,
    parts,
    hasSeparateParts: parts.length > 0 && !estimates,
    buysOnce,
    estimates,
    limitsTrades,
    solver: optimizer?.solver,
    needsLookback:
      estimates ||
      overlays.some((one) => one.readsLookback) ||
      (common.maxTrackingError ?? common.riskLimits) !== undefined,
    needsHoldings:
      buysOnce ||
      limitsTrades ||
      (allocator !== undefined && !allocator.strategy.stateless) ||
      partsWithin.some((part) => part.needsHoldings),
    needsBenchmark: common.maxTrackingError !== undefined || [optimizer, ...parts].some((one) => one?.needsBenchmark),
    seconds: (assets, bars) =>
      [selector, optimizer, ...partsWithin].reduce(
        (total, one) => total + (one?.seconds(assets, bars) ?? 0),
        SECONDS_TO_OPEN_A_WINDOW +
          secondsToEstimate(common, assets, bars) +
          (isPlugin ? QUADRATIC_EFFORT.toSolveExactly(assets, bars) : 0),
      ),
    async setUp() {
      const loading = Promise.all(libraries.map((library) => library.load()));
      if (allocator) allocator.model = await allocator.guard(() => allocator.strategy.setup?.(own));
      for (const part of parts) await part.setUp();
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
          weights: overlays.reduce((before, { apply }) => apply(before, assets, context.warn), solution.weights),
        };
      };
      return { selection, objective, optimum, solve: overlays.length > 0 ? solveWithOverlays : solve };
    },
  };
}

function allocatorOf(
  strategy: AllocatingStrategy,
  spec: PolicySpec,
  keys: StrategyKeys,
  parts: readonly Policy[],
  host: PolicyHost,
): Allocator {
  const { common, own } = keys;
  if (strategy.adjustToConstraints && common.maxHoldings !== undefined) {
    throw new InputError(
      "maxHoldings needs a metaheuristic solver. Use select=momentum or select=sharpe with top instead.",
    );
  }
  if (strategy.adjustToConstraints && common.minPosition !== undefined)
    throw new InputError(
      "minPosition needs a strategy that optimises, such as min-risk. Use minWeight to hold every asset.",
    );
  const { needsWindow: reads = true } = strategy;
  const mayEstimate = common.select.length > 0 || (typeof reads === "function" ? reads(own) : reads);
  const builtIn = builtInFinder(keys, host);
  return {
    strategy,
    keys,
    mayEstimate,
    guard: host.guardOf?.(spec) ?? ((call) => call()),
    weightsOf(text, inputs, run) {
      const part = builtIn(text);
      if (part.limitsTrades) requireHoldings(inputs.holdings, `ask for ${text}, which limits or charges its trades`);
      return weightsWithin(part, inputs, run);
    },
    partWeights: (inputs, run) =>
      parts.map((part, position) => {
        const targets = inputs.context.targetsOf?.(position, run);
        if (targets === undefined) return weightsWithin(part, inputs, run);
        const { symbols } = inputs.assets;
        return targets.size === 0
          ? new Float64Array(symbols.length)
          : Float64Array.from(symbols, (symbol) => targets.get(symbol) ?? 0);
      }),
  };
}

/** What a part would hold of the assets of another's window. */
function weightsWithin(part: Policy, { assets, context, holdings }: ProblemInputs, run: number): Float64Array {
  const { selection, solve } = part.formulate(assets, { ...context, explain: undefined });
  const { weights } = solve(run);
  if (weights === "hold") return requireHoldings(holdings, "hold on").weights.slice();
  return selection.kept ? scatter(weights, selection.kept, assets.symbols.length) : weights;
}

export function picksParts({ strategy }: Pick<Policy, "strategy">): boolean {
  return "allocate" in strategy && strategy.picksParts === true;
}

/** Checks the keys of `choose`. Its parts inherit from the study and not from it, so some keys would have no effect. */
function checkChoice({ policy, given, own }: StrategyKeys, parts: number): void {
  const written: Record<string, unknown> = { ...policy, ...given };
  const stray = ["symbols", "expanding", "optimize", "select"].find((key) => key in written);
  if (stray) throw new InputError(`its parts do not take ${stray} from it. Give that to the parts, or to the study.`);
  if (Number(own.top) > parts)
    throw new InputError(`it has ${count(parts, "part")} to pick ${own.top} from. Give it more, or a grid.`);
}

/** A part of a blend shares the blend's estimates, and none of its other keys. */
function createPart(part: LoadedSpec, blend: StrategyKeys | undefined, host: PolicyHost): Policy {
  const inherited =
    blend && Object.fromEntries(Object.entries(blend.given).filter(([key]) => Object.hasOwn(estimatorKeys, key)));
  try {
    return createPolicy({ ...part, spec: { ...part.spec, inherited } }, { ...host, gaps: undefined });
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${part.spec.label}: ${error.message}`) : error;
  }
}

/** A part that decides within another policy's window can have no assets, schedule or holdings of its own. */
function checkPartWithin(part: Policy, needsOwnHoldings: boolean): void {
  const { label } = part.spec;
  const [own] = withParts(part).flatMap(({ keys }) => Object.keys(keys.policy));
  if (picksParts(part)) throw new InputError(`${label} cannot choose within a window. Move select to its parts.`);
  if (own)
    throw new InputError(`${label} chooses among the assets selected for it, so it can have no ${own} of its own.`);
  if (needsOwnHoldings)
    throw new InputError(
      `${label} limits or charges its trades, but under select a part has no holdings of its own. Move select to the parts.`,
    );
}

/** A plugin may write a new spec in every window, so only so many stay prepared. */
const MOST_PARTS_KEPT = 64;

function builtInFinder(keys: StrategyKeys, host: PolicyHost): (spec: string) => Policy {
  const known = new Map<string, Policy>();
  return (text) => {
    if (known.size >= MOST_PARTS_KEPT) known.clear();
    const part = known.get(text) ?? createPart(host.findBuiltIn(text), keys, host);
    checkPartWithin(part, false);
    known.set(text, part);
    return part;
  };
}

/** The policy and all that it is made of. */
export function withParts<Whole extends { parts: readonly Whole[] }>(whole: Whole): Whole[] {
  return [whole, ...whole.parts.flatMap(withParts)];
}

function holdingsAmong(symbols: readonly string[], held: ReadonlyMap<string, number>): Holdings {
  const among = new Set(symbols);
  let elsewhere = 0;
  for (const [symbol, weight] of held) if (!among.has(symbol)) elsewhere += Math.abs(weight);
  return { weights: Float64Array.from(symbols, (symbol) => held.get(symbol) ?? 0), elsewhere };
}
