import { InputError, RunError } from "../../common/errors.js";
import { digestOf } from "../../common/exact-json.js";
import type { Respell } from "../../common/options.js";
import { buildVersion } from "../../common/package.js";
import type { RunContext } from "../../common/run-options.js";
import { count, withThousands } from "../../common/text.js";
import { recordConfig } from "../../config/recorded.js";
import type { SweepConfig } from "../../config/schema.js";
import { expandSymbols } from "../../data/cache/symbol-lists.js";
import { mapFields, sharedArray } from "../../data/panel.js";
import { roughBars } from "../../engine/lookback.js";
import { needsOf } from "../../engine/placement.js";
import type { PolicyPlan } from "../../engine/plan.js";
import { type Policy, type PolicySpec, withParts } from "../../engine/policy.js";
import { namedSymbols, symbolsToLoad } from "../../engine/policy-assets.js";
import { readPolicies, withKeys } from "../../plugins/read-policies.js";
import { checkPolicy } from "../../plugins/resolve.js";
import { runJob } from "../../threads/run-job.js";
import { withMatchedSymbols } from "../data/match-symbols.js";
import { prepareStudy } from "../prepare.js";
import { resultHeader, summarizeData } from "../result-header.js";
import { type Candidate, checkTrialCount, listCandidates, plainGrid, readGrid } from "./grid.js";
import { listTrials, type PlannedBatch, planBatches } from "./plan.js";
import { rankCandidates } from "./ranking.js";
import { drawSubsets, listRepeats } from "./repeats.js";
import type { SweepResult } from "./result.js";
import { type Prerequisites, type SweepData, type TrialResult, TrialRunner } from "./trials.js";

/** Keeps finished trials, so that a sweep that was stopped goes on where it was. */
export interface Checkpoint {
  /** The trials that an earlier run of the same sweep finished. */
  finished: readonly TrialResult[];
  add(results: readonly TrialResult[]): void;
  /** A finished sweep's trials are forgotten. */
  close(isFinished: boolean): void;
}

/** `sweepId` is equal only for sweeps that must give equal results. */
export type OpenCheckpoint = (sweepId: string) => Promise<Checkpoint | undefined>;

export interface QueuedSweep {
  data: SweepData;
  batches: readonly PlannedBatch[];
  /** Each plugin's hash, by its path. */
  plugins: ReadonlyMap<string, string>;
}

export type AcceptTrials = (finished: readonly TrialResult[]) => void;

/** What a sweep may need of the database and of Redis. Its caller supplies them. */
export interface SweepServices {
  openCheckpoint?: OpenCheckpoint;
  runOnQueue(url: string, sweep: QueuedSweep, control: RunContext, accept: AcceptTrials): Promise<void>;
}

export function runSweep(config: SweepConfig, control: RunContext, services: SweepServices): Promise<SweepResult> {
  return withMatchedSymbols(config, control, (...study) => sweepOf(...study, services));
}

async function sweepOf(
  config: SweepConfig,
  control: RunContext,
  respell: Respell,
  { openCheckpoint, runOnQueue }: SweepServices,
): Promise<SweepResult> {
  const written = readGrid(config.grid);
  const strategies = await readPolicies(config.strategies, { timeLimit: config.timeLimit, respell });
  const grid = plainGrid(written, strategies, respell);
  const candidates = listCandidates(grid, config, strategies);
  if (
    config.subsets > 0 &&
    config.subsetPeriod < 1 &&
    candidates.some(({ settings }) => (settings.start ?? "first") !== "first")
  )
    throw new InputError(
      "--subsets draws its own dates, so it takes no --start DATE. Use --from, or --subset-period 1.",
    );
  checkTrialCount(candidates.length * config.seeds * config.offsets * Math.max(1, config.subsets));
  const byCandidate = await policiesOf(candidates, config.timeLimit);
  const policies = [...new Set(byCandidate.values())];

  const { data, assets, market, plans, summary, warnings } = await loadSweepData(config, candidates, policies, control);
  const { panel, side } = data;
  const all = policies.flatMap(withParts);
  const named = all.flatMap((policy) => namedSymbols(policy, side.tables));
  // Prices made from a file of returns begin with an added bar, which has no return.
  const subsets = drawSubsets(config.returns === undefined ? panel.dates : panel.dates.slice(1), assets, named, config);
  const ofOwners = all.flatMap((policy) => (policy.keys.policy.symbols ? symbolsToLoad(policy, side.tables) : []));
  const runner = new TrialRunner(data);
  const design = {
    candidates,
    policyOf: (candidate: Candidate) => byCandidate.get(candidate) as Policy,
    repeats: listRepeats(config),
    subsets,
    market,
    assets,
    extras: panel.symbols.filter((symbol) => !assets.includes(symbol) || ofOwners.includes(symbol)),
    needs: prerequisitesOf(plans),
    offsets: config.offsets,
    periodsPerYear: summary.periodsPerYear,
    firstPriceFor: (from: string) =>
      config.returns === undefined ? from : (panel.dates.findLast((date) => date < from) ?? from),
  };
  const trials = listTrials(design, runner);

  const { grid: _asWritten, ...settings } = config;
  const recorded = { ...recordConfig(settings, strategies), grid };
  // Nothing tells whether a strategy given as an object is still the same code.
  const isPortable = all.every(({ spec }) => spec.source.kind !== "object");
  if (config.queue !== undefined && !isPortable) {
    throw new InputError("Code does not travel through a queue. Give each strategy as a name or a plugin's path.");
  }
  const { plugins, checkPlugins } = await hashPlugins(all.map(({ spec }) => spec));
  const lists = grid.symbols && candidates.map(({ settings }) => expandSymbols(settings.symbols ?? []));
  const sweepId = digestOf([
    buildVersion(),
    recorded,
    summary,
    config.timeLimit,
    lists,
    [...plugins],
    isPortable && policies.map(({ spec }) => spec.parts),
  ]);
  const checkpoint = isPortable ? await openCheckpoint?.(sweepId) : undefined;
  const results = new Array<TrialResult>(trials.length);
  for (const result of checkpoint?.finished ?? []) results[result.id] = result;
  const resumed = results.filter(Boolean).length;
  if (resumed > 0)
    control.onNote?.(`Resuming: ${withThousands(resumed)} of ${count(trials.length, "trial")} were done.`);

  let isFinished = false;
  try {
    const batches = planBatches(design, trials, (id) => results[id] !== undefined, runner);
    const accept = (finished: readonly TrialResult[]) => {
      if (config.queue === undefined) checkPlugins();
      for (const result of finished) results[result.id] = result;
      checkpoint?.add(finished);
    };
    if (config.queue === undefined || batches.length === 0) {
      await runLocally({ data, batches, runner, isPortable }, config.workers, control, accept);
    } else {
      await runOnQueue(config.queue, { data, batches, plugins }, control, accept);
    }

    const { warnings: raised, ...ranking } = rankCandidates(candidates, trials, results, config.rankBy);
    isFinished = true;
    return {
      ...resultHeader("sweep", recorded, summary, [...warnings, ...raised]),
      grid,
      rankBy: config.rankBy,
      subsets,
      ...ranking,
    };
  } finally {
    checkpoint?.close(isFinished);
  }
}

/** Candidates that differ only in the study's keys share one. */
async function policiesOf(candidates: readonly Candidate[], timeLimit: number): Promise<Map<Candidate, Policy>> {
  const made = new Map<string, Policy>();
  const policies = new Map<Candidate, Policy>();
  for (const candidate of candidates) {
    const { strategy, policy, changes } = candidate;
    const id = JSON.stringify([strategy, changes]);
    if (!made.has(id)) made.set(id, checkPolicy(await withKeys(policy, changes, { timeLimit }), { timeLimit }));
    policies.set(candidate, made.get(id) as Policy);
  }
  return policies;
}

function prerequisitesOf(plans: readonly PolicyPlan[]): Prerequisites {
  const onStudyLookback = plans.filter(({ policy }) => withParts(policy).every(({ keys }) => !keys.policy.lookback));
  return {
    lookback: onStudyLookback.flatMap(needsOf).some(({ readsLookback }) => readsLookback),
    symbols: [...new Set(plans.flatMap(needsOf).flatMap(({ holdings }) => holdings))],
  };
}

/** Each plugin's hash by its path, and a check that none has changed since: threads read the files for each batch. */
async function hashPlugins(specs: readonly PolicySpec[]) {
  const paths = [...new Set(specs.flatMap(({ source }) => (source.kind === "file" ? [source.path] : [])))];
  if (paths.length === 0) return { plugins: new Map<string, string>(), checkPlugins() {} };
  const { pluginHash } = await import("../../plugins/hash.js");
  const plugins = new Map(paths.map((path) => [path, pluginHash(path)]));
  const checkPlugins = () => {
    const changed = paths.find((path) => pluginHash(path) !== plugins.get(path));
    if (changed) throw new RunError(`${changed} changed during the sweep. Restore it to go on, or start again.`);
  };
  return { plugins, checkPlugins };
}

/** Loads all that any cell needs. The warnings on assets left out are those of the longest lookback. */
async function loadSweepData(
  config: SweepConfig,
  candidates: readonly Candidate[],
  policies: readonly Policy[],
  control: RunContext,
) {
  const cells = [...new Set(candidates.map(({ settings }) => settings))];
  const outermost = (key: "from" | "to") => {
    const dates = cells.map((cell) => cell[key]);
    return dates.includes(undefined) ? undefined : dates.sort().at(key === "from" ? 0 : -1);
  };
  const symbols = cells[0].symbols && expandSymbols([...new Set(cells.flatMap((cell) => cell.symbols ?? []))]);
  const longest = cells.reduce((most, cell) => (roughBars(cell.lookback) > roughBars(most.lookback) ? cell : most));
  const widest = { ...config, ...longest, from: outermost("from"), to: outermost("to"), symbols };
  const {
    data: loaded,
    context,
    plans,
    warnings,
  } = await prepareStudy(widest, policies, control, { mode: "walk", cells });
  const data: SweepData = { panel: loaded.panel, side: loaded.side, timeLimit: config.timeLimit };
  const summary = summarizeData(context, loaded);
  return { data, assets: loaded.assets, market: context.market, plans, summary, warnings };
}

function runLocally(
  {
    data,
    batches,
    runner,
    isPortable,
  }: { data: SweepData; batches: PlannedBatch[]; runner: TrialRunner; isPortable: boolean },
  workers: number | undefined,
  control: RunContext,
  accept: AcceptTrials,
): Promise<void> {
  const payload = () => {
    const fields = mapFields(data.panel, (values) => {
      const shared = sharedArray(values.length);
      shared.set(values);
      return shared;
    });
    return { data: { ...data, panel: { ...data.panel, ...fields } }, batches };
  };
  return runJob(
    {
      kind: "sweep",
      tasks: batches.length,
      pinned: isPortable ? 0 : batches.length,
      steps: batches.reduce((total, { steps }) => total + steps, 0),
      seconds: batches.reduce((total, { seconds }) => total + seconds, 0),
      run: (task, drive) => runner.run(batches[task], drive),
      payload,
    },
    workers,
    control,
    (_, finished: TrialResult[]) => accept(finished),
  );
}
