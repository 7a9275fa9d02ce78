// Makes every policy's decisions, on as many threads as are worth starting.
import type { RunContext } from "../../common/run-options.js";
import type { BacktestPlan } from "../../engine/account/rules.js";
import type { PolicyPlan } from "../../engine/plan.js";
import type { Policy, PolicySpec } from "../../engine/policy.js";
import { type Decision, type Failure, walk } from "../../engine/walk.js";
import { badStrategy } from "../../plugins/read-policies.js";
import { loadPolicy, portableSpec } from "../../plugins/resolve.js";
import type { TaskRunner } from "../../threads/job.js";
import { driveHere, runJob, threadsFor } from "../../threads/run-job.js";
import { type Decisions, decideFromParts, groupByWindows, portfolioOf, secondsToDecide } from "../deciding.js";
import { decisionKey } from "./decision-key.js";

/** Short enough that the threads end together. */
const SECONDS_PER_TASK = 0.02;

/** Some policies with the same windows, by position, over the periods from `start` up to `end`. */
interface Task {
  members: number[];
  start: number;
  end: number;
}

interface Options {
  workers?: number;
  timeLimit: number;
}

interface Payload {
  plans: BacktestPlan[];
  tasks: Task[];
  /** Only those that other threads may run. */
  specs: (PolicySpec | undefined)[];
  timeLimit: number;
}

/** For each policy and each part, its decision in each period, up to its first failure or its bankruptcy. */
export async function decideAll(
  plans: readonly PolicyPlan[],
  options: Options,
  control: RunContext,
): Promise<Decisions> {
  const kept = control.kept?.decisions;
  const all = groupByWindows(plans);
  const keys = new Map(all.flat().map((plan) => [plan, kept && decisionKey(plan)]));
  const decisions: Decisions = new Map();
  for (const [plan, key] of keys) {
    const known = key && kept?.get<Decision[]>(key);
    if (known) decisions.set(plan, known);
  }
  const groups = all.map((group) => group.filter((plan) => !decisions.has(plan))).filter(({ length }) => length > 0);
  for (const [plan, made] of groups.length > 0 ? await decideGroups(groups, options, control) : []) {
    decisions.set(plan, made);
    const key = keys.get(plan);
    if (key) kept?.set(key, made);
  }
  if (plans.some(({ parts }) => parts.length > 0)) await driveHere(decideFromParts(plans, decisions), control);
  for (const plan of plans) {
    const failure = decisions.get(plan)?.[0]?.failure;
    if (failure) refuseBadInput(plan.policy.spec.label)(failure, 0);
  }
  return decisions;
}

async function decideGroups(
  groups: PolicyPlan[][],
  { workers, timeLimit }: Options,
  control: RunContext,
): Promise<Decisions> {
  const members = groups.flat();
  const seconds = secondsToDecide(members);
  const threads = threadsFor(seconds, workers);
  const divided = groups.map((group) => divide(group, members.indexOf(group[0]), threads));
  const pinned = divided.flatMap(({ inOrder }) => inOrder);
  const tasks = [...pinned, ...divided.flatMap(({ free }) => free)];
  const steps = tasks.reduce((total, { start, end }) => total + end - start, 0);
  const policies = members.map(({ policy }) => policy);
  const payload = (): Payload => ({
    plans: members.map(({ context, schedule, rules }) => ({ context, schedule, rules })),
    specs: policies.map(portableSpec),
    tasks,
    timeLimit,
  });
  const job = { kind: "backtest", tasks: tasks.length, pinned: pinned.length, steps, seconds, payload };

  const made = members.map((): Decision[] => []);
  await runJob({ ...job, run: runnerOf(members, tasks, policies) }, workers, control, (task, byMember) => {
    const { start } = tasks[task];
    tasks[task].members.forEach((member, i) => {
      for (const [offset, decision] of byMember[i].entries()) made[member][start + offset] = decision;
    });
  });
  return new Map(members.map((plan, i) => [plan, upToFailure(made[i])]));
}

function upToFailure(decisions: Decision[]): Decision[] {
  const failedAt = decisions.findIndex((decision) => decision.failure !== undefined);
  return failedAt < 0 ? decisions : decisions.slice(0, failedAt + 1);
}

/**
 * Policies that must run in order on this thread share one task. The periods of the others are cut into short tasks, in
 * which they share estimates.
 */
function divide(group: readonly PolicyPlan[], firstMember: number, threads: number): { inOrder: Task[]; free: Task[] } {
  const { periods } = group[0].schedule;
  const membersWhere = (isFree: boolean) =>
    group.flatMap(({ policy }, i) =>
      (threads > 1 && portableSpec(policy) !== undefined) === isFree ? [firstMember + i] : [],
    );
  const [ordered, members] = [membersWhere(false), membersWhere(true)];
  const length = Math.ceil(periods.length / Math.max(4 * threads, secondsToDecide(group) / SECONDS_PER_TASK));
  // Periods that share part of a covariance stay together, unless there are too few to keep the threads busy.
  const mayEndAt = (end: number) =>
    !periods[end].core || periods[end].core !== periods[end - 1].core || periods.length < 16 * threads;
  const free: Task[] = [];
  for (let start = 0, end = 0; members.length > 0 && start < periods.length; start = end) {
    end = Math.min(periods.length, start + length);
    while (end < periods.length && !mayEndAt(end)) end++;
    free.push({ members, start, end });
  }
  return { inOrder: ordered.length > 0 ? [{ members: ordered, start: 0, end: periods.length }] : [], free };
}

function runnerOf(
  plans: readonly BacktestPlan[],
  tasks: readonly Task[],
  policies: readonly (Policy | undefined)[],
): TaskRunner<Decision[][]> {
  return (task, drive) => {
    const { members, start, end } = tasks[task];
    const portfolios = members.map((i) => {
      const policy = policies[i] as Policy;
      // The first task always runs on the main thread. A fault in another is found once all have run.
      const onFailure = task === 0 ? refuseBadInput(policy.spec.label) : undefined;
      return { ...portfolioOf({ ...plans[i], policy }), onFailure };
    });
    return drive(walk(plans[members[0]].context, portfolios, start, end));
  };
}

/** Keys that fail in the very first window, such as impossible bounds, are bad input, and stop the study at once. */
function refuseBadInput(label: string): (failure: Failure, period: number) => void {
  return ({ isBadInput, message }, period) => {
    if (isBadInput && period === 0) throw badStrategy(label, message);
  };
}

export async function openJob({ plans, tasks, specs, timeLimit }: Payload): Promise<TaskRunner<Decision[][]>> {
  return runnerOf(plans, tasks, await Promise.all(specs.map((spec) => spec && loadPolicy(spec, { timeLimit }))));
}
