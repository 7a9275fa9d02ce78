// Solves one window with several strategies, several times each, on as many threads as are worth starting.

import type { RunContext } from "../../common/run-options.js";
import { listSome } from "../../common/text.js";
import type { Warn, Warning } from "../../common/warning.js";
import { type Policy, type PolicySpec, withParts } from "../../engine/policy.js";
import { type Failure, failureOf } from "../../engine/walk.js";
import { TAIL } from "../../evaluate/performance.js";
import { describePortfolio, type PortfolioStatistics } from "../../evaluate/portfolio-statistics.js";
import { withWorkspace } from "../../numerics/workspace.js";
import { RISK_MEASURES, type RiskName } from "../../optimize/risk/index.js";
import type { RiskMeasure } from "../../optimize/risk/measure.js";
import { badStrategy } from "../../plugins/read-policies.js";
import { loadPolicy, portableSpec } from "../../plugins/resolve.js";
import type { ClusterReport } from "../../select/screens.js";
import type { TaskRunner } from "../../threads/job.js";
import { runJob } from "../../threads/run-job.js";
import { type BySymbol, bySymbol } from "../backtest/result.js";
import { formulateIn, type OneWindow } from "./one-window.js";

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
  windows: readonly OneWindow[];
  tasks: Task[];
  specs: (PolicySpec | undefined)[];
  timeLimit: number;
}

/** For each strategy, the outcome of each run. Only the first run finds the optimum. */
export async function solveAll(
  windows: readonly OneWindow[],
  policies: readonly Policy[],
  { runs, workers, timeLimit }: { runs: number; workers?: number; timeLimit: number },
  control: RunContext,
): Promise<Outcome[][]> {
  const isPortable = (policy: Policy) => withParts(policy).every(portableSpec);
  const isPinned = ({ strategy }: Task) => !isPortable(policies[strategy]);
  const all = policies.flatMap((_, strategy) => Array.from({ length: runs }, (_, run) => ({ strategy, run })));
  const pinned = all.filter(isPinned);
  const tasks = [...pinned, ...all.filter((task) => !isPinned(task))];
  const seconds = tasks.reduce((total, { strategy }) => {
    const window = windows[strategy];
    const [assets, bars] =
      "moments" in window
        ? [window.moments.symbols.length, 0]
        : [window.context.market.symbols.length, window.range.last - window.range.first];
    return total + policies[strategy].seconds(assets, bars);
  }, 0);
  const payload = (): Payload => {
    const specs = policies.map((policy) => (isPortable(policy) ? policy.spec : undefined));
    return { windows, tasks, specs, timeLimit };
  };
  const run = runnerOf(windows, tasks, async (strategy) => policies[strategy]);

  const outcomes = policies.map((): Outcome[] => []);
  const job = {
    kind: "optimize",
    tasks: tasks.length,
    pinned: pinned.length,
    steps: tasks.length,
    seconds,
    run,
    payload,
  } as const;
  await runJob(job, workers, control, (task, outcome) => {
    const { strategy, run: index } = tasks[task];
    if ("failure" in outcome && outcome.failure.isBadInput)
      throw badStrategy(policies[strategy].spec.label, outcome.failure.message);
    outcomes[strategy][index] = outcome;
  });
  return outcomes;
}

export async function openJob({ windows, tasks, specs, timeLimit }: Payload): Promise<TaskRunner<Outcome>> {
  // The exact solver is slow to load, and only first runs need it.
  return runnerOf(windows, tasks, async (strategy, run) => {
    return loadPolicy(specs[strategy] as PolicySpec, {
      timeLimit,
      gaps: run === 0 ? "report" : "ignore",
    });
  });
}

function runnerOf(
  windows: readonly OneWindow[],
  tasks: Task[],
  policyOf: (strategy: number, run: number) => Promise<Policy>,
): TaskRunner<Outcome> {
  return async (task, drive) => {
    const { strategy, run } = tasks[task];
    const policy = await policyOf(strategy, run);
    return drive(
      (function* () {
        const outcome = withWorkspace(() => attempt(windows[strategy], policy, run));
        yield;
        return outcome;
      })(),
    );
  };
}

/** The measure that the policy's `risk` key names. Undefined for a plugin, whose key of that name may mean anything. */
export function measureOf({ strategy, spec, keys }: Policy): RiskMeasure | undefined {
  return "objective" in strategy || spec.source.kind === "built-in"
    ? RISK_MEASURES[keys.own.risk as RiskName]
    : undefined;
}

function attempt(window: OneWindow, policy: Policy, run: number): Outcome {
  const warnings: Warning[] = [];
  const warn: Warn = (code, message) => void warnings.push({ code, message });
  try {
    const started = performance.now();
    const problem = formulateIn(window, policy, warn);
    const { objective } = problem;
    const { assets, clustering } = problem.selection;
    const solution = problem.solve(run);
    const seconds = (performance.now() - started) / 1000;
    const weights = solution.weights === "hold" ? new Float64Array(assets.symbols.length) : solution.weights;

    const value = solution.value?.() ?? Number.NaN;
    const { common, own } = policy.keys;
    const measure = measureOf(policy);
    const confidence = (objective || measure) && typeof own.confidence === "number" ? own.confidence : 1 - TAIL;
    const settings = { riskFree: assets.context.riskFree, confidence, riskBudgets: objective?.riskBudgets, measure };
    const isLate = (i: number) =>
      weights[i] !== 0 && !("moments" in window) && assets.history("").barsBeforeListing(i) > 0;
    const late = assets.symbols.filter((_, i) => isLate(i));
    if (late.length > 0)
      warn(
        "no-statistics",
        `${listSome(late)} listed within the window, so there are no figures. Start later with --from`,
      );
    const described =
      weights.length > 0 && late.length === 0
        ? describePortfolio(weights, assets.estimates(common), settings)
        : undefined;
    return {
      weights: bySymbol(assets.symbols, weights),
      objective: value,
      optimum: (run === 0 ? problem.optimum?.() : undefined) ?? Number.NaN,
      sense: objective?.substitute ? undefined : objective?.sense,
      hasAbsoluteGap: objective?.hasAbsoluteGap === true,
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
