// Makes every strategy's decisions, on as many threads as are worth starting.
import type { RunContext } from "../../common/run-options.js";
import { Account, type BacktestPlan } from "../../engine/account.js";
import type { Policy, StrategySpec } from "../../engine/policy.js";
import { type Decision, type Failure, walk } from "../../engine/walk.js";
import { badStrategy, loadPolicy, portableSpec, staysOnMainThread } from "../../plugins/resolve.js";
import type { TaskRunner } from "../../threads/job.js";
import { runJob, threadsFor } from "../../threads/run-job.js";

/** Short enough that the threads end together. */
const SECONDS_PER_TASK = 0.02;

/** Some strategies, by position, over the periods from `start` up to `end`. */
interface Task {
  strategies: number[];
  start: number;
  end: number;
}

interface Payload {
  plan: BacktestPlan;
  tasks: Task[];
  /** Only those that other threads may run. */
  specs: (StrategySpec | undefined)[];
  timeLimit: number;
}

/** For each strategy, its decision in each period, up to its first failure or its bankruptcy. */
export async function decideAll(
  plan: BacktestPlan,
  policies: readonly Policy[],
  { workers, timeLimit }: { workers?: number; timeLimit: number },
  control: RunContext,
): Promise<Decision[][]> {
  const { periods } = plan.schedule;
  const { first, last } = periods[periods.length >> 1];
  const assets = plan.context.market.symbols.length;
  const seconds = policies.reduce((total, policy) => total + periods.length * policy.seconds(assets, last - first), 0);
  const { tasks, pinned } = divide(policies, plan, threadsFor(seconds, workers), seconds);
  const payload = (): Payload => ({ plan, tasks, specs: policies.map(portableSpec), timeLimit });
  const steps = tasks.reduce((total, { start, end }) => total + end - start, 0);
  const run = runnerOf(plan, tasks, policies);

  const decisions = policies.map((): Decision[] => []);
  await runJob(
    { kind: "backtest", tasks: tasks.length, pinned, steps, seconds, run, payload },
    workers,
    control,
    (task, made) => {
      const { strategies, start } = tasks[task];
      strategies.forEach((strategy, i) => {
        for (const [offset, decision] of made[i].entries()) decisions[strategy][start + offset] = decision;
      });
    },
  );
  return decisions.map((all) => {
    const failedAt = all.findIndex((decision) => decision.failure !== undefined);
    return failedAt < 0 ? all : all.slice(0, failedAt + 1);
  });
}

/** Strategies that must go in order share one task. The others go together in short ones, sharing estimates. */
function divide(policies: readonly Policy[], { context, schedule }: BacktestPlan, threads: number, seconds: number) {
  const { periods } = schedule;
  const all = [...policies.keys()];
  const inOrder = threads === 1 ? all : all.filter((i) => staysOnMainThread(policies[i]));
  const free = all.filter((i) => !inOrder.includes(i));
  const tasks: Task[] = inOrder.length > 0 ? [{ strategies: inOrder, start: 0, end: periods.length }] : [];
  const pinned = tasks.length;
  const length = Math.ceil(periods.length / Math.max(4 * threads, seconds / SECONDS_PER_TASK));
  // Periods that share part of a covariance stay together, unless there are too few to keep the threads busy.
  const sharedIn = (period: number) => context.sharedRanges?.get(periods[period].last);
  const mayEndAt = (end: number) =>
    !sharedIn(end) || sharedIn(end) !== sharedIn(end - 1) || periods.length < 16 * threads;
  for (let start = 0, end = 0; free.length > 0 && start < periods.length; start = end) {
    end = Math.min(periods.length, start + length);
    while (end < periods.length && !mayEndAt(end)) end++;
    tasks.push({ strategies: free, start, end });
  }
  return { tasks, pinned };
}

function runnerOf(
  plan: BacktestPlan,
  tasks: Task[],
  policies: readonly (Policy | undefined)[],
): TaskRunner<Decision[][]> {
  return (task, drive) => {
    const { strategies, start, end } = tasks[task];
    const portfolios = strategies.map((i) => {
      const policy = policies[i] as Policy;
      const account = policy.needsHoldings ? new Account(plan) : undefined;
      return { policy, account, onFailure: start === 0 ? refuseBadInput(policy.spec.label) : undefined };
    });
    return drive(walk(plan.context, plan.schedule.periods.slice(start, end), portfolios));
  };
}

/** Keys that fail in the very first window, such as impossible bounds, are bad input, and stop the study at once. */
function refuseBadInput(label: string): (failure: Failure, period: number) => void {
  return ({ isBadInput, message }, period) => {
    if (isBadInput && period === 0) throw badStrategy(label, message);
  };
}

export async function openJob(payload: Payload): Promise<TaskRunner<Decision[][]>> {
  const policies = await Promise.all(payload.specs.map((spec) => spec && loadPolicy(spec, payload)));
  return runnerOf(payload.plan, payload.tasks, policies);
}
