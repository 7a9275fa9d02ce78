// A horizon from every start in the history: each opens a fresh account that follows the policy's trades.
import { InputError, RemediableError } from "../../common/errors.js";
import { Account } from "../../engine/account/account.js";
import { type Flows, shareOfFirstPeriod } from "../../engine/account/flows.js";
import type { Entry, Journal } from "../../engine/account/journal.js";
import type { BacktestPlan } from "../../engine/account/rules.js";
import { returnsOf, taxesIn } from "../../engine/account/statement.js";
import { isTaxed } from "../../engine/account/taxes.js";
import { yearsOf } from "../track-record.js";
import { type Horizon, periodsIn, summarizeOutcomes } from "./horizon.js";

/**
 * The first trade counts as a start if at least this share of its period is left. Otherwise its run would be too short.
 */
const NEARLY_WHOLE = 0.85;

/** The closes that begin or end a period. */
function periodCloses(plan: BacktestPlan, flows: Flows): number[] {
  return [...(shareOfFirstPeriod(plan, flows) >= NEARLY_WHOLE ? [plan.schedule.firstTrade] : []), ...flows.periodEnds];
}

export function checkStarts(years: number, plan: BacktestPlan, flows: Flows): void {
  const periods = Math.max(0, periodCloses(plan, flows).length - 1);
  if (periodsIn(years, flows.perYear) <= periods) return;
  const most = Math.floor((10 * periods) / flows.perYear) / 10;
  const fault = `--horizon ${years} is longer than the ${most} years of returns.`;
  if (isTaxed(plan.rules)) throw new InputError(`${fault} Shorten it, or give a longer history (see --backfill).`);
  const paths = "10000";
  throw new RemediableError(
    `${fault} Shorten it, start earlier (see --start first), or resample with --paths ${paths}.`,
    [{ key: "paths", value: paths }],
  );
}

interface Run {
  /** The start, and the end of each period after it. */
  closes: number[];
  /** What the policy held after the start's close. Missing if it was bankrupt by the end. */
  weights?: Float64Array;
}

/** `followed` is the journal of the policy's own account. */
export function replayStarts(years: number, plan: BacktestPlan, flows: Flows, followed: Journal): Horizon {
  const { market, inflation, periodsPerYear } = plan.context;
  const periods = periodsIn(years, flows.perYear);
  const closes = periodCloses(plan, flows);
  const held = new Map(followed.all("holdings").map(({ bar, weights }) => [bar, weights]));
  const [bankruptcy] = followed.all("bankrupt");
  const runs = closes.slice(0, -periods).map((start, i): Run => {
    const own = closes.slice(i, i + periods + 1);
    return { closes: own, weights: bankruptcy && bankruptcy.bar <= own[periods] ? undefined : held.get(start) };
  });
  const orders = followed.entries.filter(
    (entry) => entry.kind === "target" || (entry.kind === "trade" && entry.rebalance),
  );
  const open = (run: Run, own: Flows) => run.weights && follow(plan, orders, run, run.weights, own);

  const steps = () => Array.from({ length: periods + 1 }, () => new Float64Array(runs.length));
  const afterTax = isTaxed(plan.rules) ? new Float64Array(runs.length) : undefined;
  const outcomes = {
    values: steps(),
    realValues: inflation && steps(),
    cagrs: new Float64Array(runs.length),
    successes: 0,
  };
  // The starting money that a withdrawal of 1 each period needs: sum of index / growth. The highest fails first.
  const burdens = new Float64Array(runs.length);
  runs.forEach((run, i) => {
    const [start, end] = [run.closes[0], run.closes[periods]];
    const journal = open(run, flows);
    const growth = new Float64Array(end - start + 1).fill(1, 0, 1);
    const returns = journal ? returnsOf(journal) : [];
    for (let bar = 0; bar < returns.length; bar++) growth[bar + 1] = growth[bar] * (1 + returns[bar]);
    run.closes.forEach((bar, step) => {
      const later = flows.initial === undefined ? growth[bar - start] : journal?.values[bar - start];
      outcomes.values[step][i] = step === 0 ? (flows.initial ?? 1) : (later ?? 0);
      burdens[i] += (flows.index ? flows.index[bar] / flows.index[start] : 1) / growth[bar - start];
      if (inflation && outcomes.realValues)
        outcomes.realValues[step][i] = (outcomes.values[step][i] * inflation[start]) / inflation[bar];
    });
    if (afterTax && journal) afterTax[i] = outcomes.values[periods][i] - taxesIn(journal).owedOnSale;
    const span = yearsOf({ closes: market.dates.slice(start, end + 1), periodsPerYear }, end - start);
    outcomes.cagrs[i] = growth[end - start] ** (1 / span) - 1;
    if (journal && hasLasted(journal)) outcomes.successes++;
  });

  // Without starting money, the search starts with 1. Commissions and impact need real amounts, so they are left out.
  const unitPlan = flows.initial ? plan : { ...plan, rules: { ...plan.rules, commission: 0, impact: 0 } };
  const bears = (run: Run, rate: number) => {
    const initial = flows.initial || 1;
    const listed = flows.initial ? flows.listed : new Map();
    const own = { ...flows, initial, listed, regular: (-rate * initial) / flows.perYear, ofBalance: 0 };
    return run.weights !== undefined && hasLasted(follow(unitPlan, orders, run, run.weights, own));
  };
  const hardestFirst = [...runs.keys()].sort((a, b) => burdens[b] - burdens[a] || 0).map((i) => runs[i]);
  const realAfterTax =
    inflation &&
    afterTax?.map((value, i) => (value * inflation[runs[i].closes[0]]) / inflation[runs[i].closes[periods]]);
  return summarizeOutcomes(years, {
    ...outcomes,
    afterTax,
    realAfterTax,
    safeRate: greatestRateBorne(hardestFirst, bears),
  });
}

/** Buys the weights at the start, and then trades to the policy's targets on the bars that the policy did. */
function follow(
  plan: BacktestPlan,
  orders: readonly Entry[],
  { closes }: Run,
  weights: Float64Array,
  flows: Flows,
): Journal {
  const [first, last] = [closes[0], closes[closes.length - 1]];
  const account = new Account(plan, { first, last, flows });
  const isAtOpen = plan.schedule.tradesAtOpen;
  const before = orders.findLast((entry) => entry.kind === "target" && entry.bar <= first);
  if (before?.kind === "target") account.setTarget(before.target);
  account.buy(weights);
  for (const entry of orders) {
    if (entry.bar <= first) continue;
    const close = entry.kind === "trade" && isAtOpen ? entry.bar - 1 : entry.bar;
    if (close > last || account.isBankrupt) break;
    account.advanceTo(close);
    if (entry.kind === "target") account.setTarget(entry.target);
    else if (entry.kind === "trade" && entry.rebalance && close < last && !account.isBankrupt && account.prepareTrade())
      account.trade(entry.rebalance.target, entry.rebalance.decided);
  }
  account.close();
  return account.journal;
}

/** It paid every withdrawal in full, up to rounding, and is left with enough for its taxes. */
function hasLasted(journal: Journal): boolean {
  let hasTaxes = false;
  for (const entry of journal.entries) {
    if (entry.kind === "bankrupt") return false;
    if (entry.kind === "flow" && entry.paid > entry.wanted + 1e-9 * Math.abs(entry.wanted)) return false;
    hasTaxes ||= entry.kind === "tax-year" || entry.kind === "tax-position";
  }
  return !hasTaxes || taxesIn(journal).owedOnSale <= (journal.values.at(-1) ?? Number.POSITIVE_INFINITY);
}

const HALVINGS = 30;
const HIGHEST_RATE = 2 ** 20;

/** The greatest rate at which every run lasts. Only a run that fails at the lowest rate so far needs a bisection. */
function greatestRateBorne(runs: readonly Run[], bears: (run: Run, rate: number) => boolean): number {
  let rate = 1;
  while (rate < HIGHEST_RATE && bears(runs[0], rate)) rate *= 2;
  for (const run of runs) {
    if (rate === 0 || bears(run, rate)) continue;
    let [low, high] = [0, rate];
    for (let i = 0; i < HALVINGS; i++) {
      const middle = (low + high) / 2;
      if (bears(run, middle)) low = middle;
      else high = middle;
    }
    rate = low;
  }
  return rate;
}
