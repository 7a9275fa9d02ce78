import { InputError, RunError } from "../../common/errors.js";
import { digestOf } from "../../common/exact-json.js";
import { buildVersion } from "../../common/package.js";
import type { RunContext } from "../../common/run-options.js";
import { count, withThousands } from "../../common/text.js";
import { recordConfig } from "../../config/recorded.js";
import type { SweepConfig } from "../../config/schema.js";
import { expandSymbols } from "../../data/cache/symbol-lists.js";
import { mapFields, sharedArray } from "../../data/panel.js";
import { roughBars } from "../../engine/lookback.js";
import { type Policy, withParts } from "../../engine/policy.js";
import { checkPolicy, readStrategies, symbolsInFiles } from "../../plugins/resolve.js";
import { runJob } from "../../threads/run-job.js";
import { prepareStudy, prerequisitesOf } from "../prepare.js";
import { resultHeader, summarizeData } from "../result-header.js";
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

export async function runSweep(
  config: SweepConfig,
  control: RunContext,
  { openCheckpoint, runOnQueue }: SweepServices,
): Promise<SweepResult> {
  const grid = readGrid(config.grid);
  const strategies = await readStrategies(config.strategies, config);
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
  const policies = new Map<Candidate["spec"], Policy>();
  for (const { spec } of candidates) {
    const { strategy } = strategies.find((one) => one.spec.label === spec.label) as (typeof strategies)[number];
    if (!policies.has(spec)) policies.set(spec, checkPolicy({ spec, strategy }, config));
  }

  const { data, market, summary, warnings } = await loadSweepData(config, candidates, [...policies.values()], control);
  const subsets = drawSubsets(
    data.panel,
    config,
    new Set(
      [...policies.values()]
        .flatMap(withParts)
        .flatMap((policy) => [...policy.keys.symbols, ...symbolsInFiles(policy, data.side)]),
    ),
  );
  const policyOf = ({ spec }: Candidate) => policies.get(spec) as Policy;
  const design = {
    candidates,
    policyOf,
    repeats: listRepeats(config),
    subsets,
    market,
    needs: prerequisitesOf([...policies.values()], market.symbols, data.side),
    offsets: config.offsets,
    periodsPerYear: summary.periodsPerYear,
    firstPriceFor: (from: string) =>
      config.returns === undefined ? from : (data.panel.dates.findLast((date) => date < from) ?? from),
  };
  const trials = listTrials(design);

  const { grid: _asWritten, ...settings } = config;
  const recorded = { ...recordConfig(settings, strategies), grid };
  // Nothing tells whether a strategy given as an object is still the same code.
  const isPortable = strategies.every(({ spec }) => spec.source.kind !== "object");
  if (config.queue !== undefined && !isPortable) {
    throw new InputError("Code does not travel through a queue. Give each strategy as a name or a plugin's path.");
  }
  const { plugins, checkPlugins } = await hashPlugins(strategies.map(({ spec }) => spec));
  const lists = grid.symbols && candidates.map(({ settings }) => expandSymbols(settings.symbols ?? []));
  const sweepId = digestOf([buildVersion(), recorded, summary, config.timeLimit, lists, [...plugins]]);
  const checkpoint = isPortable ? await openCheckpoint?.(sweepId) : undefined;
  const results = new Array<TrialResult>(trials.length);
  for (const result of checkpoint?.finished ?? []) results[result.id] = result;
  const resumed = results.filter(Boolean).length;
  if (resumed > 0)
    control.onNote?.(`Resuming: ${withThousands(resumed)} of ${count(trials.length, "trial")} were done.`);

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

/** Each plugin's hash by its path, and a check that none has changed since: threads read the files for each batch. */
async function hashPlugins(strategies: readonly Candidate["spec"][]) {
  const paths = strategies.flatMap(({ source }) => (source.kind === "file" ? [source.path] : []));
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
  const { data: loaded, context, warnings } = await prepareStudy(widest, policies, control, cells);
  const data: SweepData = { panel: loaded.panel, side: loaded.side, timeLimit: config.timeLimit };
  return { data, market: context.market, summary: summarizeData(context, loaded.isSimulated), warnings };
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
