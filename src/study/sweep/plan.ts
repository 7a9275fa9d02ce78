// Lays a sweep's trials out in batches.
import { InputError, messageOf, RemediableError, remediesOf } from "../../common/errors.js";
import { pickKeys } from "../../common/stage.js";
import { accountFields, walkFields } from "../../config/schema.js";
import { expandSymbols } from "../../data/cache/symbol-lists.js";
import type { Market } from "../../engine/market.js";
import { type Policy, picksParts, withParts } from "../../engine/policy.js";
import { barsIn } from "../../engine/schedule.js";
import { checkMoney } from "../backtest/check-money.js";
import { benchmarkOf } from "../benchmark.js";
import { secondsToDecide } from "../deciding.js";
import { longestLookback } from "../prepare.js";
import type { Candidate } from "./grid.js";
import type { Repeat, Subset } from "./repeats.js";
import type { Batch, Cell, DataSlice, Prerequisites, TrialRunner } from "./trials.js";

/** Long enough to share estimates, short enough to spread over threads and to lose little when killed. */
const SECONDS_PER_BATCH = 0.25;

const timingFields = Object.fromEntries(
  Object.entries(walkFields).filter(([key]) => !(key in accountFields) && key !== "timeLimit"),
) as Omit<typeof walkFields, keyof typeof accountFields | "timeLimit">;

/** An account takes 2e-9 s for each holding and bar. The metrics take as long as 40 more holdings. */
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
  /** The study's own symbols, and those that every cell has for the policies with assets of their own. */
  assets: readonly string[];
  extras: readonly string[];
  needs: Prerequisites;
  /** The first price that a study starting on this date reads: for a file of returns, the one before. */
  firstPriceFor(from: string): string;
}

/** A trial's id is its position: candidate by candidate, then repeat by repeat. */
export function listTrials(design: SweepDesign, runner: TrialRunner): Trial[] {
  const { candidates, policyOf, repeats, offsets, periodsPerYear } = design;
  const cycleOf = (candidate: Candidate) => {
    const { rebalance, optimize = rebalance } = { ...candidate.settings, ...policyOf(candidate).keys.policy };
    return barsIn(optimize === "never" ? "yearly" : optimize, periodsPerYear);
  };
  const cycle = candidates.reduce((longest, candidate) => Math.max(longest, cycleOf(candidate)), 0);
  if (offsets > Math.max(1, cycle)) {
    throw new InputError(
      `--offsets ${offsets} is more than the ${Math.floor(cycle)} bars between two decisions. Lower it.`,
    );
  }
  // Waiting for a lookback takes as many bars in every subset of the data. Waiting for a listing or a calendar span
  // does not.
  const dependsOnDates =
    design.extras.length > 0 ||
    candidates.some((one) => withParts(policyOf(one)).some(({ keys }) => keys.spans.length > 0));
  const waits = new Map<number | null, number[]>();
  const waitsIn = (subset: number | null) => {
    const id = dependsOnDates ? subset : null;
    const found = waits.get(id) ?? waitsForCommonStart(design, runner, id, dependsOnDates);
    waits.set(id, found);
    return found;
  };
  return candidates.flatMap((candidate, index) =>
    repeats.map(({ subset, offset, seed }) => ({
      candidate: index,
      subset,
      offset: candidate.settings.offset + waitsIn(subset)[index] + Math.floor((offset * cycle) / offsets),
      seed: candidate.settings.seed + seed,
    })),
  );
}

/**
 * How many bars each candidate must wait so that all start together. Figures from different periods would not compare.
 */
function waitsForCommonStart(
  design: SweepDesign,
  runner: TrialRunner,
  subset: number | null,
  isSliced: boolean,
): number[] {
  const { candidates, policyOf } = design;
  const firstTrades = candidates.map((candidate) => {
    const cell = cellOf(design, candidate, { subset, offset: 0, seed: 0 });
    const market = isSliced ? undefined : design.market;
    return explainingCell(cell, () => runner.place(cell, [policyOf(candidate)], market)).starts[0].firstTrade;
  });
  const idOf = ({ settings: { start, from } }: Candidate) => `${start} ${isSliced && from}`;
  const latest = new Map<string, number>();
  for (const [i, candidate] of candidates.entries())
    latest.set(idOf(candidate), Math.max(firstTrades[i], latest.get(idOf(candidate)) ?? 0));
  return candidates.map((candidate, i) => Number(latest.get(idOf(candidate))) - firstTrades[i]);
}

function cellOf(design: SweepDesign, candidate: Candidate, { subset, offset, seed }: Omit<Trial, "candidate">): Cell {
  const { from, to, symbols, ...settings } = candidate.settings;
  const part = sliceOf(
    { from, to, symbols: symbols && expandSymbols(symbols) },
    subset === null ? undefined : design.subsets[subset],
  );
  const assets = [...(part.symbols ?? design.assets)];
  const withExtras = design.extras.length > 0 && { symbols: [...new Set([...assets, ...design.extras])], assets };
  return {
    slice: { ...part, ...withExtras, from: part.from && design.firstPriceFor(part.from) },
    walk: { ...pickKeys(timingFields, settings), offset, seed },
    longest: longestLookback([design.policyOf(candidate)], settings.lookback) ?? settings.lookback,
    needs: design.needs,
  };
}

type Member = Batch["strategies"][number] & { policy: Policy };

/** Batches for the trials that are still to do. It refuses a cell that cannot run before any cell has. */
export function planBatches(
  design: SweepDesign,
  trials: readonly Trial[],
  isDone: (id: number) => boolean,
  runner: TrialRunner,
): PlannedBatch[] {
  const groups = new Map<string, { cell: Cell; members: Map<string, Member> }>();
  trials.forEach((trial, id) => {
    if (isDone(id)) return;
    const candidate = design.candidates[trial.candidate];
    const cell = cellOf(design, candidate, trial);
    const groupId = JSON.stringify([cell.slice, cell.walk, cell.longest]);
    const group = groups.get(groupId) ?? { cell, members: new Map() };
    groups.set(groupId, group);

    const policy = design.policyOf(candidate);
    const memberId = decisionsIdOf(policy) ?? String(id);
    const member = group.members.get(memberId) ?? { spec: policy.spec, policy, trials: [] };
    group.members.set(memberId, member);
    member.trials.push({ id, trading: pickKeys(accountFields, candidate.settings) });
  });

  // In the order of their data, so that a thread seldom has to build another market.
  const ordered = [...groups].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, group]) => group);
  return ordered.flatMap(({ cell, members }) => batchesOf(cell, [...members.values()], runner));
}

/** Equal for policies that decide alike in a cell. Undefined for one whose decisions may rest on its account. */
function decisionsIdOf(policy: Policy): string | undefined {
  const [, ...parts] = withParts(policy);
  const usesAccount = (one: Policy) => one.needsHoldings || picksParts(one);
  const mayHoldOn = ({ spec }: Policy) => spec.source.kind !== "built-in";
  if (usesAccount(policy) || parts.some((part) => usesAccount(part) || mayHoldOn(part))) return undefined;
  return JSON.stringify([policy.spec.label, policy.spec.keys]);
}

function batchesOf(cell: Cell, members: readonly Member[], runner: TrialRunner): PlannedBatch[] {
  const plans = explainingCell(cell, () => {
    const all = runner.plan(
      cell,
      members.map(({ policy }) => policy),
      members.map(({ trials }) => trials[0].trading),
    );
    const tradings = members.flatMap(({ trials }) => trials.map(({ trading }) => trading));
    for (const rules of new Map(tradings.map((one) => [JSON.stringify(one), one])).values()) {
      benchmarkOf({ ...all[0], rules });
      checkMoney({ ...all[0], rules });
    }
    return all;
  });
  const batches: PlannedBatch[] = [];
  members.forEach(({ spec, trials }, i) => {
    const { assets, context, schedule } = plans[i];
    const seconds =
      secondsToDecide(withParts(plans[i])) +
      trials.length * secondsToSimulate(assets.length, context.market.dates.length);
    if ((batches.at(-1)?.seconds ?? Number.POSITIVE_INFINITY) + seconds > SECONDS_PER_BATCH)
      batches.push({ ...cell, strategies: [], seconds: 0, steps: schedule.periods.length });
    const batch = batches[batches.length - 1];
    batch.strategies.push({ spec, trials });
    batch.seconds += seconds;
    batch.steps += trials.length;
  });
  return batches;
}

function sliceOf(own: DataSlice, subset: Subset | undefined): DataSlice {
  if (subset === undefined) return own;
  return {
    from: own.from !== undefined && own.from > subset.from ? own.from : subset.from,
    to: own.to !== undefined && own.to < subset.to ? own.to : subset.to,
    symbols: own.symbols?.filter((symbol) => subset.symbols.includes(symbol)) ?? subset.symbols,
  };
}

function explainingCell<Result>({ walk }: Cell, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new RemediableError(
      `The cell with lookback ${walk.lookback} and rebalance ${walk.rebalance} cannot run. ${messageOf(error)}`,
      remediesOf(error),
    );
  }
}
