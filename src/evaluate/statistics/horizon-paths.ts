// A horizon on resampled paths, which may be longer than the history.
import { DAYS_IN_A_YEAR, dayNumber } from "../../common/dates.js";
import { InputError } from "../../common/errors.js";
import type { Flows } from "../../engine/account/flows.js";
import type { Journal } from "../../engine/account/journal.js";
import type { BacktestPlan } from "../../engine/account/rules.js";
import { returnsOf } from "../../engine/account/statement.js";
import { Costs } from "../../engine/costs/index.js";
import { quantile } from "../../numerics/descriptive.js";
import { randomStream } from "../../numerics/random.js";
import { type Horizon, periodsIn, summarizeOutcomes } from "./horizon.js";
import { Resample } from "./stationary-bootstrap.js";

/**
 * The safe withdrawal rate lasts on this share of the paths. On all of them, it would keep falling as paths are added.
 */
export const SAFE_SHARE_OF_PATHS = 0.95;
const MOST_PERIODS = 2e9;

export function checkPaths(
  years: number,
  paths: number,
  { context, schedule }: BacktestPlan,
  { perYear }: Flows,
): void {
  if (context.market.dates.length - 1 - schedule.firstTrade < 2 * context.periodsPerYear)
    throw new InputError(
      "--paths draws blocks of about a year, and needs at least 2 years of returns. Widen the dates.",
    );
  if (paths * periodsIn(years, perYear) > MOST_PERIODS)
    throw new InputError(`--paths ${paths} of ${years} years would take too long. Take fewer.`);
}

/** Each path is blocks of the policy's returns, and of inflation on the same dates. The seed alone picks the dates. */
export function resamplePaths(
  years: number,
  paths: number,
  plan: BacktestPlan,
  flows: Flows,
  followed: Journal,
): Horizon {
  const { inflation, periodsPerYear, seed } = plan.context;
  const periods = periodsIn(years, flows.perYear);
  const ends = Int32Array.from({ length: periods }, (_, i) => Math.round(((i + 1) * periodsPerYear) / flows.perYear));
  const returns = returnsOf(followed);
  const wealthLevels = levelsOnRing(returns.map((value) => 1 + value));
  const priceLevels =
    inflation &&
    levelsOnRing(returns.map((_, i) => inflation[followed.firstBar + i + 1] / inflation[followed.firstBar + i]));
  const schedule = scheduleOf(plan, flows, periods);
  const costs = flowCostsOf(plan, followed, flows);

  // The fan has a step for each year, since sorting all paths for each month would take longer than drawing them.
  const stride = periods % flows.perYear === 0 ? flows.perYear : periods;
  const steps = () =>
    Array.from({ length: periods / stride + 1 }, () => new Float64Array(paths).fill(flows.initial ?? 1));
  const outcomes = { values: steps(), realValues: inflation && steps(), cagrs: new Float64Array(paths), successes: 0 };
  const safeRates = new Float64Array(paths);
  const [growth, prices, values] = [0, 0, 0].map(() => new Float64Array(periods + 1).fill(1));
  const index = flows.index ? prices : prices.slice();
  const resample = new Resample(returns.length, periodsPerYear, ends[periods - 1]);
  const random = randomStream(seed, "paths");
  for (let path = 0; path < paths; path++) {
    resample.redraw(random);
    compoundAlong(resample, wealthLevels, ends, growth);
    if (priceLevels) compoundAlong(resample, priceLevels, ends, prices);
    if (runFlows(flows, schedule, costs, growth, index, values)) outcomes.successes++;
    safeRates[path] = safeRateOf(flows, schedule, costs, growth, index);
    outcomes.cagrs[path] = growth[periods] ** (flows.perYear / periods) - 1;
    for (let step = 1; step <= periods / stride; step++) {
      outcomes.values[step][path] = values[step * stride];
      if (outcomes.realValues) outcomes.realValues[step][path] = values[step * stride] / prices[step * stride];
    }
  }
  return {
    ...summarizeOutcomes(years, { ...outcomes, safeRate: quantile(safeRates, 1 - SAFE_SHARE_OF_PATHS) }),
    paths,
  };
}

/** The running product over the factors taken twice, so that a block may run past the last bar into the first. */
function levelsOnRing(factors: Float64Array): Float64Array {
  const levels = new Float64Array(2 * factors.length + 1).fill(1);
  for (let i = 1; i < levels.length; i++) levels[i] = levels[i - 1] * factors[(i - 1) % factors.length];
  return levels;
}

/** The growth from a path's start to each period's end, into `growth`. `ends` count the path's bars. */
function compoundAlong(
  { blocks, starts, lengths }: Resample,
  levels: Float64Array,
  ends: Int32Array,
  growth: Float64Array,
) {
  let [period, passed, before] = [0, 0, 1];
  for (let block = 0; block < blocks; block++) {
    const start = starts[block];
    const scale = before / levels[start];
    for (; period < ends.length && ends[period] <= passed + lengths[block]; period++)
      growth[period + 1] = scale * levels[start + ends[period] - passed];
    before = scale * levels[start + lengths[block]];
    passed += lengths[block];
  }
}

/** For the start and each period's end: 1 where a regular flow is due, and the sum of the rows of `--flows`. */
interface FlowSchedule {
  isDue: Float64Array;
  listed: Float64Array;
}

/** A row is paid at the period's end that is nearest to its distance from the first trade, also beyond the data. */
function scheduleOf({ context, schedule }: BacktestPlan, { perYear, isAtStart }: Flows, periods: number): FlowSchedule {
  const isDue = new Float64Array(periods + 1).fill(1);
  isDue[isAtStart ? periods : 0] = 0;
  const listed = new Float64Array(periods + 1);
  for (const { date, amount } of context.side.flows ?? []) {
    const days = dayNumber(date) - context.market.days[schedule.firstTrade];
    const period = Math.round((days * perYear) / DAYS_IN_A_YEAR);
    if (days >= 0 && period <= periods) listed[period] += amount;
  }
  return { isDue, listed };
}

/** A flow F costs fixed + rate x |F|. */
interface FlowCosts {
  fixed: number;
  buyRate: number;
  sellRate: number;
}

/** A path has no holdings, so a flow costs what it would if spread over those that the policy had, on average. */
function flowCostsOf({ context, rules }: BacktestPlan, followed: Journal, flows: Flows): FlowCosts {
  const costs = new Costs(
    { ...rules, impact: 0, commission: flows.initial === undefined ? 0 : rules.commission },
    context,
  );
  const snapshots = followed.all("holdings");
  const assets = [...context.market.symbols.keys()];
  const costOf = (flow: number) =>
    snapshots.reduce((total, { bar, weights }) => {
      return total + costs.ofTrades({ assets, amounts: weights.map((weight) => weight * flow), unit: 1, decided: bar });
    }, 0) / snapshots.length;
  const [buyRate, sellRate] = [costOf(2) - costOf(1), costOf(-2) - costOf(-1)];
  return { fixed: costOf(1) - buyRate, buyRate, sellRate };
}

/** Writes the money after each period into `values`, and says whether every withdrawal was paid in full. */
function runFlows(
  { initial = 1, regular, ofBalance }: Flows,
  { isDue, listed }: FlowSchedule,
  { fixed, buyRate, sellRate }: FlowCosts,
  growth: Float64Array,
  index: Float64Array,
  values: Float64Array,
): boolean {
  let hasLasted = true;
  let value = initial;
  for (let k = 0; k < values.length; k++) {
    if (k > 0) value *= growth[k] / growth[k - 1];
    const flow = (isDue[k] * regular + listed[k]) * index[k] + isDue[k] * ofBalance * value;
    if (flow !== 0) value += flow - fixed - (flow > 0 ? buyRate : -sellRate) * flow;
    if (flow < 0 && value < 1e-9 * flow) hasLasted = false;
    value = Math.max(0, value);
    values[k] = value;
  }
  return hasLasted;
}

/**
 * The greatest yearly withdrawal rate on one path. With G the growth, a withdrawal W each period is paid as long as
 * initial + sum of (listed - fixed cost) / G >= W x sum of (1 + sell rate) x index / G. That must hold up to every
 * period, so W is the least ratio of the two sides.
 */
function safeRateOf(
  { initial, perYear }: Flows,
  { isDue, listed }: FlowSchedule,
  { fixed, buyRate, sellRate }: FlowCosts,
  growth: Float64Array,
  index: Float64Array,
): number {
  let [means, needs, greatest] = [1, 0, Number.POSITIVE_INFINITY];
  for (let k = 0; k < growth.length; k++) {
    const row = listed[k] * index[k] * (listed[k] > 0 ? 1 - buyRate : 1 + sellRate);
    if (initial && (isDue[k] > 0 || row !== 0)) means += (row - fixed) / growth[k] / initial;
    needs += (isDue[k] * (1 + sellRate) * index[k]) / growth[k];
    if (needs > 0) greatest = Math.min(greatest, means / needs);
  }
  return Math.max(0, greatest * perYear);
}
