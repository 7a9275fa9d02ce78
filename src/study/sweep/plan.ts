// Lays a sweep's trials out in batches.
import { InputError, messageOf } from "../../common/errors.js";
import { pickKeys } from "../../common/stage.js";
import { accountFields, walkFields } from "../../config/schema.js";
import { expandSymbols } from "../../data/cache/symbol-lists.js";
import type { AccountRules } from "../../engine/account.js";
import { resolveLookback } from "../../engine/lookback.js";
import type { Market } from "../../engine/market.js";
import type { Policy } from "../../engine/policy.js";
import { barsIn, checkIntervals, firstDecision, type Prerequisites } from "../../engine/schedule.js";
import { checkMoney } from "../backtest/money.js";
import { benchmarkOf } from "../benchmark.js";
import type { Candidate } from "./grid.js";
import type { Repeat, Subset } from "./repeats.js";
import type { Batch, DataSlice, TrialRunner } from "./trials.js";

/** Long enough to share estimates, short enough to spread over threads and to lose little when killed. */
const SECONDS_PER_BATCH = 0.25;

const timingFields = Object.fromEntries(
  Object.entries(walkFields).filter(([key]) => !(key in accountFields) && key !== "timeLimit"),
) as Omit<typeof walkFields, keyof typeof accountFields | "timeLimit">;

/** The ledger takes 2e-9 s for each holding and bar, and the metrics as long as 40 holdings. */
const secondsToSimulate = (assets: number, bars: number) => 2e-9 * bars * (assets + 40);

export interface Trial {
  candidate: number;
  subset: number | null;
  /** As `backtest` takes them, to run this trial alone. */
  offset: number;
  seed: number;
}

export interface PlannedBatch extends Batch {
  seconds: number;
  steps: number;
}

export interface SweepDesign {
  candidates: readonly Candidate[];
  policyOf(candidate: Candidate): Policy;
  repeats: readonly Repeat[];
  subsets: readonly Subset[];
  offsets: number;
  periodsPerYear: number;
  /** Of all the data. */
  market: Market;
  needs: Prerequisites;
  /** The first price that a study starting on this date reads: for a file of returns, the one before. */
  firstPriceFor(from: string): string;
}

/** A trial's id is its position: candidate by candidate, then repeat by repeat. */
export function listTrials({ candidates, repeats, offsets, periodsPerYear, market, needs }: SweepDesign): Trial[] {
  const firstTrades = new Map<Candidate["settings"], number>();
  for (const settings of new Set(candidates.map((candidate) => candidate.settings))) {
    const timing = { ...settings, ...resolveLookback(market.dates, settings), offset: 0 };
    firstTrades.set(settings, firstDecision(market, timing, needs).firstTrade);
  }
  // All start on the bar that the longest lookback allows: figures from different periods would not compare.
  const starts = new Map<string | undefined, number>();
  for (const [{ start }, bar] of firstTrades) starts.set(start, Math.max(bar, starts.get(start) ?? 0));
  const waitOf = ({ settings }: Candidate) => Number(starts.get(settings.start)) - Number(firstTrades.get(settings));
  const cycleOf = ({ settings: { rebalance, optimize = rebalance } }: Candidate) =>
    barsIn(optimize === "never" ? "yearly" : optimize, periodsPerYear);
  const cycle = candidates.reduce((longest, candidate) => Math.max(longest, cycleOf(candidate)), 0);
  if (offsets > Math.max(1, cycle)) {
    throw new InputError(
      `--offsets ${offsets} is more than the ${Math.floor(cycle)} bars between two decisions. Lower it.`,
    );
  }
  return candidates.flatMap((candidate, index) =>
    repeats.map(({ subset, offset, seed }) => ({
      candidate: index,
      subset,
      offset: candidate.settings.offset + waitOf(candidate) + Math.floor((offset * cycle) / offsets),
      seed: candidate.settings.seed + seed,
    })),
  );
}

/** Batches for the trials that are still to do. It refuses a cell that cannot run before any cell has. */
export function planBatches(
  design: SweepDesign,
  trials: readonly Trial[],
  isDone: (id: number) => boolean,
  runner: TrialRunner,
): PlannedBatch[] {
  const groups = new Map<
    string,
    Omit<Batch, "strategies" | "needs"> & { members: Map<string, Batch["strategies"][number] & { policy: Policy }> }
  >();
  trials.forEach(({ candidate: index, subset, offset, seed }, id) => {
    if (isDone(id)) return;
    const candidate = design.candidates[index];
    const { from, to, symbols, ...settings } = candidate.settings;
    const trading = pickKeys(accountFields, settings);
    const timing = pickKeys(timingFields, settings);
    const part = sliceOf(
      { from, to, symbols: symbols && expandSymbols(symbols) },
      subset === null ? undefined : design.subsets[subset],
    );
    const slice = { ...part, from: part.from && design.firstPriceFor(part.from) };
    const walk = { ...timing, offset, seed };
    const groupId = JSON.stringify([slice, walk]);
    const group = groups.get(groupId) ?? { slice, walk, members: new Map() };
    groups.set(groupId, group);

    const { spec } = candidate;
    const policy = design.policyOf(candidate);
    const memberId = JSON.stringify([spec.label, spec.keys, policy.needsHoldings && id]);
    const member = group.members.get(memberId) ?? { spec, policy, trials: [] };
    group.members.set(memberId, member);
    member.trials.push({ id, trading });
  });

  // In the order of their data, so that a thread seldom has to build another market.
  const ordered = [...groups].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, group]) => group);
  return ordered.flatMap(({ slice, walk, members }) => {
    const { needs } = design;
    const { periods, assets, bars, lookback } = measure(
      { slice, walk, needs },
      [...members.values()].flatMap(({ trials }) => trials.map(({ trading }) => trading)),
      runner,
    );
    const batches: PlannedBatch[] = [];
    for (const { policy, ...member } of members.values()) {
      const seconds =
        periods * policy.seconds(assets, lookback) + member.trials.length * secondsToSimulate(assets, bars);
      if ((batches.at(-1)?.seconds ?? Number.POSITIVE_INFINITY) + seconds > SECONDS_PER_BATCH) {
        batches.push({ slice, walk, needs, strategies: [], seconds: 0, steps: periods });
      }
      const batch = batches[batches.length - 1];
      batch.strategies.push(member);
      batch.seconds += seconds;
      batch.steps += member.trials.length;
    }
    return batches;
  });
}

function sliceOf(own: DataSlice, subset: Subset | undefined): DataSlice {
  if (subset === undefined) return own;
  return {
    from: own.from !== undefined && own.from > subset.from ? own.from : subset.from,
    to: own.to !== undefined && own.to < subset.to ? own.to : subset.to,
    symbols: own.symbols?.filter((symbol) => subset.symbols.includes(symbol)) ?? subset.symbols,
  };
}

function measure(cell: Omit<Batch, "strategies">, tradings: readonly AccountRules[], runner: TrialRunner) {
  const { walk } = cell;
  try {
    checkIntervals(walk);
    const { context, schedule } = runner.plan(cell);
    const { market } = context;
    for (const rules of new Map(tradings.map((one) => [JSON.stringify(one), one])).values()) {
      benchmarkOf({ context, schedule, rules });
      checkMoney({ context, schedule, rules });
    }
    const [{ first, last }] = schedule.periods;
    return {
      lookback: last - first,
      periods: schedule.periods.length,
      assets: market.symbols.length,
      bars: market.dates.length,
    };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(
      `The cell with lookback ${walk.lookback} and rebalance ${walk.rebalance} cannot run. ${messageOf(error)}`,
    );
  }
}
