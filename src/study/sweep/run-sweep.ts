import { InputError, RunError } from "../../common/errors.js";
import { buildVersion, packageVersion } from "../../common/package.js";
import { count, withThousands } from "../../common/text.js";
import type { Warning } from "../../common/warning.js";
import { expandSymbols } from "../../data/cache/symbol-lists.js";
import { listExclusions } from "../../engine/eligibility.js";
import { createSchedule } from "../../engine/schedule.js";
import { recordConfig } from "../config/recorded.js";
import type { SweepConfig } from "../config/schema.js";
import type { RunContext } from "../context.js";
import { courseOf, digestOf, marketOf, summarizeData } from "../course.js";
import { loadStudyData } from "../load-data.js";
import { checkNamedSymbols, prepareEntry, readStrategies, type StrategyEntry } from "../strategies/entry.js";
import { runJob } from "../threads/run-job.js";
import { exclusionWarnings, requireEligible } from "../warnings.js";
import { type Candidate, checkTrialCount, listCandidates, readGrid } from "./grid.js";
import { listTrials, type PlannedBatch, planBatches } from "./plan.js";
import { rankCandidates } from "./ranking.js";
import { drawSubsets, listRepeats } from "./repeats.js";
import type { SweepResult } from "./result.js";
import { type SweepData, type TrialResult, TrialRunner } from "./trials.js";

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

export async function runSweep(
  config: SweepConfig,
  context: RunContext,
  openCheckpoint?: OpenCheckpoint,
): Promise<SweepResult> {
  const grid = readGrid(config.grid);
  const strategies = await readStrategies(config.strategies, config);
  const candidates = listCandidates(grid, config, strategies);
  checkTrialCount(candidates.length * config.seeds * config.offsets * Math.max(1, config.subsets));
  const entries = new Map<Candidate["recipe"], StrategyEntry>();
  for (const { recipe } of candidates) {
    const { strategy } = strategies.find(({ label }) => label === recipe.label) ?? {};
    if (!entries.has(recipe)) entries.set(recipe, await prepareEntry(recipe, config, strategy));
  }

  const { data, summary, warnings } = await loadSweepData(config, candidates, context);
  checkNamedSymbols([...entries.values()], data.panel.symbols);
  const subsets = drawSubsets(
    data.panel,
    config,
    new Set([...entries.values()].flatMap(({ policy }) => policy.keys.symbols)),
  );
  const policyOf = ({ recipe }: Candidate) => (entries.get(recipe) as StrategyEntry).policy;
  const design = {
    candidates,
    policyOf,
    repeats: listRepeats(config),
    subsets,
    offsets: config.offsets,
    periodsPerYear: summary.periodsPerYear,
    firstPriceFor: (from: string) =>
      config.returns === undefined ? from : (data.panel.dates.findLast((date) => date < from) ?? from),
  };
  const trials = listTrials(design);

  const { grid: _asWritten, ...settings } = config;
  const header = { version: packageVersion(), config: { ...recordConfig(settings, strategies), grid }, data: summary };
  // Nothing tells whether a strategy given as an object is still the same code.
  const isPortable = strategies.every(({ source }) => source.kind !== "object");
  if (config.queue !== undefined && !isPortable) {
    throw new InputError("Code does not travel through a queue. Give each strategy as a name or a plugin's path.");
  }
  const { plugins, checkPlugins } = await hashPlugins(strategies);
  const lists = grid.symbols && candidates.map(({ settings }) => expandSymbols(settings.symbols ?? []));
  const sweepId = digestOf([buildVersion(), header, config.timeLimit, lists, [...plugins]]);
  const checkpoint = isPortable ? await openCheckpoint?.(sweepId) : undefined;
  const results = new Array<TrialResult>(trials.length);
  for (const result of checkpoint?.finished ?? []) results[result.id] = result;
  const resumed = results.filter(Boolean).length;
  if (resumed > 0)
    context.onNote?.(`Resuming: ${withThousands(resumed)} of ${count(trials.length, "trial")} were done.`);

  let isFinished = false;
  try {
    const runner = new TrialRunner(data);
    const batches = planBatches(design, trials, (id) => results[id] !== undefined, runner);
    const accept = (finished: readonly TrialResult[]) => {
      if (config.queue === undefined) checkPlugins();
      for (const result of finished) results[result.id] = result;
      checkpoint?.add(finished);
    };
    if (config.queue === undefined || batches.length === 0) {
      await runLocally({ data, batches, runner, isPortable }, config.workers, context, accept);
    } else {
      const { runOnQueue } = await import("../queue/coordinator.js");
      await runOnQueue(config.queue, { data, batches, plugins }, context, accept);
    }

    const { warnings: raised, ...ranking } = rankCandidates(candidates, trials, results, config.rankBy);
    isFinished = true;
    return {
      schemaVersion: 1,
      kind: "sweep",
      ...header,
      warnings: [...warnings, ...raised],
      grid,
      rankBy: config.rankBy,
      subsets,
      ...ranking,
    };
  } finally {
    checkpoint?.close(isFinished);
  }
}

/** Each plugin's hash by its path, and a check that none has changed since: threads read the files for each batch. */
async function hashPlugins(strategies: readonly Candidate["recipe"][]) {
  const paths = strategies.flatMap(({ source }) => (source.kind === "file" ? [source.path] : []));
  if (paths.length === 0) return { plugins: new Map<string, string>(), checkPlugins() {} };
  const { pluginHash } = await import("../strategies/plugin-hash.js");
  const plugins = new Map(paths.map((path) => [path, pluginHash(path)]));
  const checkPlugins = () => {
    const changed = paths.find((path) => pluginHash(path) !== plugins.get(path));
    if (changed) throw new RunError(`${changed} changed during the sweep. Restore it to go on, or start again.`);
  };
  return { plugins, checkPlugins };
}

/** Loads all that any cell needs. The warnings on assets left out are those of the longest lookback. */
async function loadSweepData(config: SweepConfig, candidates: readonly Candidate[], context: RunContext) {
  const cells = [...new Set(candidates.map(({ settings }) => settings))];
  const outermost = (key: "from" | "to") => {
    const dates = cells.map((cell) => cell[key]);
    return dates.includes(undefined) ? undefined : dates.sort().at(key === "from" ? 0 : -1);
  };
  const symbols = cells[0].symbols && expandSymbols([...new Set(cells.flatMap((cell) => cell.symbols ?? []))]);
  const loaded = await loadStudyData({ ...config, from: outermost("from"), to: outermost("to"), symbols }, context);

  const longest = cells.reduce((most, cell) => (cell.lookback > most.lookback ? cell : most));
  const { market, warnings: skipped } = marketOf(loaded.panel, longest.lookback);
  const { rounds } = createSchedule(market.dates, longest);
  const { course, warnings: rhythm } = courseOf(market, longest, loaded.fundamentals);
  const excluded = listExclusions(market, rounds, longest.maxStale);
  requireEligible(excluded, market.symbols.length, rounds.length, longest.maxStale);

  const warnings: Warning[] = [
    ...loaded.warnings,
    ...skipped,
    ...rhythm,
    ...exclusionWarnings(excluded, rounds.length, longest.maxStale),
  ];
  const data: SweepData = { panel: loaded.panel, fundamentals: loaded.fundamentals, timeLimit: config.timeLimit };
  return { data, summary: summarizeData(course, loaded.isSimulated), warnings };
}

function runLocally(
  {
    data,
    batches,
    runner,
    isPortable,
  }: { data: SweepData; batches: PlannedBatch[]; runner: TrialRunner; isPortable: boolean },
  workers: number | undefined,
  context: RunContext,
  accept: (finished: readonly TrialResult[]) => void,
): Promise<void> {
  const payload = () => {
    const prices = new Float64Array(new SharedArrayBuffer(data.panel.prices.byteLength));
    prices.set(data.panel.prices);
    return { data: { ...data, panel: { ...data.panel, prices } }, batches };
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
    context,
    (_, finished: TrialResult[]) => accept(finished),
  );
}
