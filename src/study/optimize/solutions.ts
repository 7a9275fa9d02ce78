// Solves one window with several strategies, several times each, on as many threads as are worth starting.
import type { Warning } from "../../common/warning.js";
import type { Policy } from "../../engine/policy.js";
import { type Failure, failureOf } from "../../engine/walk.js";
import { TAIL } from "../../evaluate/performance.js";
import { describePortfolio, type PortfolioStatistics } from "../../evaluate/portfolio-statistics.js";
import { withWorkspace } from "../../numerics/workspace.js";
import { valueAt } from "../../optimize/optimizer.js";
import type { ClusterReport } from "../../select/screens.js";
import { type BySymbol, bySymbol } from "../backtest/result.js";
import type { RunContext } from "../context.js";
import {
  badStrategy,
  portableRecipe,
  prepareEntry,
  type StrategyEntry,
  type StrategyRecipe,
  staysOnMainThread,
} from "../strategies/entry.js";
import { secondsPerDecision } from "../threads/effort.js";
import type { TaskRunner } from "../threads/job.js";
import { runJob } from "../threads/run-job.js";
import { assetsOf, type OneWindow } from "./one-window.js";

/** One run of a strategy's solver. */
export interface Attempt {
  weights: BySymbol;
  /** NaN for a strategy without an objective, as is `optimum` where it is unknown. */
  objective: number;
  optimum: number;
  sense?: "least" | "greatest";
  hasAbsoluteGap: boolean;
  history: number[];
  seconds: number;
  statistics?: PortfolioStatistics;
  riskContributions: BySymbol;
  clustering?: ClusterReport;
  warnings: Warning[];
}

export type Outcome = Attempt | { failure: Failure };

interface Task {
  strategy: number;
  run: number;
}

interface Payload {
  window: OneWindow;
  tasks: Task[];
  recipes: (StrategyRecipe | undefined)[];
  timeLimit: number;
}

/** For each strategy, the outcome of each run. Only the first run finds the optimum. */
export async function solveAll(
  window: OneWindow,
  entries: readonly StrategyEntry[],
  { runs, workers, timeLimit }: { runs: number; workers?: number; timeLimit: number },
  context: RunContext,
): Promise<Outcome[][]> {
  const isPinned = ({ strategy }: Task) => staysOnMainThread(entries[strategy]);
  const all = entries.flatMap((_, strategy) => Array.from({ length: runs }, (_, run) => ({ strategy, run })));
  const pinned = all.filter(isPinned);
  const tasks = [...pinned, ...all.filter((task) => !isPinned(task))];
  const { source } = window;
  const [assets, bars] =
    "moments" in source
      ? [source.moments.symbols.length, 0]
      : [source.course.market.symbols.length, source.span.last - source.span.first];
  const seconds = tasks.reduce(
    (total, { strategy }) => total + secondsPerDecision(entries[strategy].policy, assets, bars),
    0,
  );
  const payload = (): Payload => {
    const recipes = entries.map(portableRecipe);
    return { window, tasks, recipes, timeLimit };
  };
  const run = runnerOf(window, tasks, async (strategy) => entries[strategy].policy);

  const outcomes = entries.map((): Outcome[] => []);
  const job = {
    kind: "optimize",
    tasks: tasks.length,
    pinned: pinned.length,
    steps: tasks.length,
    seconds,
    run,
    payload,
  } as const;
  await runJob(job, workers, context, (task, outcome) => {
    const { strategy, run: index } = tasks[task];
    if ("failure" in outcome && outcome.failure.isBadInput)
      throw badStrategy(entries[strategy].label, outcome.failure.message);
    outcomes[strategy][index] = outcome;
  });
  return outcomes;
}

export async function openJob({ window, tasks, recipes, timeLimit }: Payload): Promise<TaskRunner<Outcome>> {
  // The exact solver is slow to load, and only first runs need it.
  return runnerOf(window, tasks, async (strategy, run) => {
    const entry = await prepareEntry(recipes[strategy] as StrategyRecipe, {
      timeLimit,
      gaps: run === 0 ? "report" : "ignore",
    });
    return entry.policy;
  });
}

function runnerOf(
  window: OneWindow,
  tasks: Task[],
  policyOf: (strategy: number, run: number) => Promise<Policy>,
): TaskRunner<Outcome> {
  return async (task, drive) => {
    const { strategy, run } = tasks[task];
    const policy = await policyOf(strategy, run);
    return drive(
      (function* () {
        const outcome = withWorkspace(() => attempt(window, policy, run));
        yield;
        return outcome;
      })(),
    );
  };
}

function attempt(window: OneWindow, policy: Policy, run: number): Outcome {
  const warnings: Warning[] = [];
  const warn = (code: string, message: string) => void warnings.push({ code, message });
  try {
    const started = performance.now();
    const posed = policy.pose(assetsOf(window), { ...window.occasion, holdings: new Map(), warn });
    const { objective } = posed;
    const { assets, clustering } = posed.selection;
    const solution = posed.solve(run);
    const seconds = (performance.now() - started) / 1000;
    const weights = solution.weights === "hold" ? new Float64Array(assets.symbols.length) : solution.weights;

    const value = objective ? valueAt(objective, weights) : Number.NaN;
    const { common, own } = policy.keys;
    const confidence = objective && typeof own.confidence === "number" ? own.confidence : 1 - TAIL;
    const settings = { riskFree: window.occasion.riskFree, confidence, riskBudgets: objective?.riskBudgets };
    const described = weights.length > 0 ? describePortfolio(weights, assets.estimates(common), settings) : undefined;
    return {
      weights: bySymbol(assets.symbols, weights),
      objective: value,
      optimum: (run === 0 ? posed.optimum() : undefined) ?? Number.NaN,
      sense: objective?.substitute ? undefined : objective?.sense,
      hasAbsoluteGap: objective?.riskBudgets !== undefined,
      history: solution.history,
      seconds,
      statistics: described?.statistics,
      riskContributions: described ? bySymbol(assets.symbols, described.riskContributions) : {},
      clustering,
      warnings,
    };
  } catch (error) {
    return { failure: failureOf(error) };
  }
}
