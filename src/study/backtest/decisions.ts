// Makes every strategy's decisions, on as many threads as are worth starting.
import { Account, type AccountRules } from "../../engine/account.js";
import type { Round, Schedule } from "../../engine/schedule.js";
import { type Course, type Decision, type Failure, walk } from "../../engine/walk.js";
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
import { runJob, threadsFor } from "../threads/run-job.js";

/** Some strategies, by position, over the rounds from `start` up to `end`. */
interface Stretch {
  strategies: number[];
  start: number;
  end: number;
}

export interface WalkPlan {
  course: Course;
  schedule: Schedule;
  rules: AccountRules;
}

interface Payload extends WalkPlan {
  stretches: Stretch[];
  /** Only those that other threads may run. */
  recipes: (StrategyRecipe | undefined)[];
  timeLimit: number;
}

/** For each strategy, its decision in each round, up to its first failure or its bankruptcy. */
export async function decideAll(
  plan: WalkPlan,
  entries: readonly StrategyEntry[],
  { workers, timeLimit }: { workers?: number; timeLimit: number },
  context: RunContext,
): Promise<Decision[][]> {
  const { rounds } = plan.schedule;
  const { first, last } = rounds[rounds.length >> 1];
  const efforts = entries.map(
    ({ policy }) => rounds.length * secondsPerDecision(policy, plan.course.market.symbols.length, last - first),
  );
  const seconds = efforts.reduce((total, effort) => total + effort);
  const { stretches, pinned } = divide(entries, rounds, threadsFor(seconds, workers), seconds);
  const payload = (): Payload => {
    const recipes = entries.map(portableRecipe);
    return { ...plan, stretches, recipes, timeLimit };
  };
  const steps = stretches.reduce((total, { start, end }) => total + end - start, 0);
  const run = runnerOf(plan, stretches, entries);

  const decisions = entries.map((): Decision[] => []);
  await runJob(
    { kind: "backtest", tasks: stretches.length, pinned, steps, seconds, run, payload },
    workers,
    context,
    (task, made) => {
      const { strategies, start } = stretches[task];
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

/** Strategies that must go in order share one stretch. The others go together in short ones, sharing estimates. */
function divide(entries: readonly StrategyEntry[], rounds: readonly Round[], threads: number, seconds: number) {
  const all = [...entries.keys()];
  const inOrder = threads === 1 ? all : all.filter((i) => staysOnMainThread(entries[i]));
  const free = all.filter((i) => !inOrder.includes(i));
  const stretches: Stretch[] = inOrder.length > 0 ? [{ strategies: inOrder, start: 0, end: rounds.length }] : [];
  const pinned = stretches.length;
  const length = Math.ceil(rounds.length / Math.max(4 * threads, seconds / 0.02));
  // Rounds that share a core stay together, unless there are too few to keep the threads busy.
  const mayEndAt = (end: number) =>
    !rounds[end].core || rounds[end].core !== rounds[end - 1].core || rounds.length < 16 * threads;
  for (let start = 0, end = 0; free.length > 0 && start < rounds.length; start = end) {
    end = Math.min(rounds.length, start + length);
    while (end < rounds.length && !mayEndAt(end)) end++;
    stretches.push({ strategies: free, start, end });
  }
  return { stretches, pinned };
}

function runnerOf(
  { course, schedule, rules }: WalkPlan,
  stretches: Stretch[],
  entries: readonly (StrategyEntry | undefined)[],
): TaskRunner<Decision[][]> {
  return (task, drive) => {
    const { strategies, start, end } = stretches[task];
    const walkers = strategies.map((i) => {
      const { policy, label } = entries[i] as StrategyEntry;
      const account = policy.needsHoldings ? new Account(course.market, schedule, rules) : undefined;
      return { policy, account, onFailure: start === 0 ? refuseBadInput(label) : undefined };
    });
    return drive(walk(course, schedule.rounds.slice(start, end), walkers));
  };
}

/** Keys that fail in the very first window, such as impossible bounds, are bad input, and stop the study at once. */
function refuseBadInput(label: string): (failure: Failure, round: number) => void {
  return ({ isBadInput, message }, round) => {
    if (isBadInput && round === 0) throw badStrategy(label, message);
  };
}

export async function openJob(payload: Payload): Promise<TaskRunner<Decision[][]>> {
  const entries = await Promise.all(payload.recipes.map((recipe) => recipe && prepareEntry(recipe, payload)));
  return runnerOf(payload, payload.stretches, entries);
}
