// What a result says in plain words, for the terminal and the page alike.

import { count, listSome, shiftDecimal } from "../common/text.js";
import { hasCode } from "../common/warning.js";
import { isTaxed } from "../engine/account/taxes.js";
import type { Horizon } from "../evaluate/statistics/horizon.js";
import { SAFE_SHARE_OF_PATHS } from "../evaluate/statistics/horizon-paths.js";
import { sum } from "../numerics/vectors.js";
import type { BacktestRun, StrategyRun } from "../study/backtest/result.js";
import type { FrontierCurve } from "../study/optimize/result.js";
import type { DataSummary } from "../study/result-header.js";
import type { SweepResult } from "../study/sweep/result.js";
import { decimal, type Format, money, percent } from "./format.js";
import { commonRules } from "./policy-columns.js";

export const SIMULATED_NOTICE = "SIMULATED DATA: these prices are invented, and say nothing about real markets.";

/** The level at which a difference counts as distinguishable. */
export const SIGNIFICANCE = 0.05;

/** Formats a number. Any other value, such as a file's name, is shown as it is. */
function asGiven(format: Format, value: unknown): string {
  return typeof value === "number" ? format(value) : String(value);
}

export function describeWalk(run: BacktestRun): string {
  const { config, data, dates, windows, strategies } = run;
  const [buy, sell] = [config.buyCostBps ?? config.costBps, config.sellCostBps ?? config.costBps];
  const costs = [
    buy === sell ? buy !== 0 && `costs ${buy} bps` : `costs ${buy} bps to buy and ${sell} to sell`,
    config.commission && `commission ${config.commission}`,
    config.marginRate && `margin ${asGiven(percent(2), config.marginRate)} above the rate`,
    config.borrowRate && `borrowing at ${asGiven(percent(2), config.borrowRate)}`,
    config.impact && `impact ${config.impact}`,
  ].filter(Boolean);
  const hasFee = config.fee || strategies.some(({ policy }) => policy?.fee);
  const rules = [
    ...commonRules(run),
    `traded at the ${String(config.execution).replace("-", " ")}`,
    ...(costs.length > 0 ? costs : [hasFee ? "no trading costs" : "no costs"]),
    strategies.some(({ taxes }) => taxes) && "after tax",
    config.riskFree !== 0 && `risk-free ${asGiven(percent(2), config.riskFree)}`,
    config.currency && `in ${config.currency}`,
    config.universe && `members of ${config.universe} only`,
  ].filter(Boolean);
  const isOneSchedule =
    new Set(strategies.flatMap(({ policy }) => (policy ? `${policy.optimize ?? policy.rebalance}` : []))).size <= 1;
  const period = `${dates[0]} to ${dates.at(-1)}: ${count(dates.length, "return")} (${data.periodsPerYear} a year)`;
  return `${period}, ${count(data.symbols.length, "asset")}${isOneSchedule ? `, ${count(windows, "window")}` : ""}; ${rules.join(", ")}.`;
}

export function describeWindow({ from, to, bars, symbols, periodsPerYear }: DataSummary): string {
  const assets = count(symbols.length, "asset");
  if (from === null) return `${assets}, from given moments. Figures are for the period of those moments.`;
  return `${from} to ${to}: ${count(bars - 1, "return")}, ${assets}. Figures are in sample and for one bar (${periodsPerYear} a year).`;
}

/** Which Sharpe ratios can be told from the baseline's; undefined when none was tested. */
export function describeComparison({ comparison, strategies }: BacktestRun): string | undefined {
  const tests = strategies.flatMap(({ name, statistics: { versusBaseline } }) =>
    versusBaseline ? [{ name, ...versusBaseline }] : [],
  );
  if (comparison === null || tests.length === 0) return undefined;
  const namesWhere = (passes: (test: (typeof tests)[number]) => boolean) =>
    tests.filter(passes).map(({ name }) => name);
  const better = namesWhere((test) => test.adjustedPValue <= SIGNIFICANCE && test.difference > 0);
  const worse = namesWhere((test) => test.adjustedPValue <= SIGNIFICANCE && test.difference < 0);
  const { baseline } = comparison;
  const level = `at the ${100 * SIGNIFICANCE}% level`;
  if (better.length + worse.length === 0) {
    return `No Sharpe ratio differs from that of ${baseline} by more than luck could explain (${level}).`;
  }
  const clauses = [
    better.length > 0 && `higher for ${listSome(better)}`,
    worse.length > 0 && `lower for ${listSome(worse)}`,
  ];
  const rest = better.length + worse.length < tests.length ? " The other differences could be luck." : "";
  return `Compared with ${baseline}, the Sharpe ratio is distinguishably ${clauses.filter(Boolean).join(" and ")} (${level}).${rest}`;
}

export function survivorshipCaution({ hasOnlySurvivors, strategies, data, warnings }: BacktestRun): string | undefined {
  if (data.symbols.length < 2 || !strategies.some(({ isBenchmark }) => isBenchmark)) return undefined;
  const missing = warnings.find((warning) => hasCode(warning, "members-without-prices"))?.symbols;
  if (missing)
    return `Caution: the data lacks ${count(missing.length, "member")} of the universe, which may flatter the strategies.`;
  if (!hasOnlySurvivors) return undefined;
  return "Caution: every asset survives to the end, so hindsight may flatter the strategies. See --universe.";
}

const MUCH_CASH = 0.1;
/** Below this yearly volatility a portfolio is mostly bills, and their interest would pass for skill. */
const CASH_LIKE_VOLATILITY = 0.03;

export function zeroRateCaution({ config, strategies }: BacktestRun): string | undefined {
  const calm = strategies.filter(
    ({ metrics: { volatility, sharpe } }) => Number(volatility) < CASH_LIKE_VOLATILITY && Number(sharpe) > 0,
  );
  const idle = strategies.filter(
    ({ rebalances }) => 1 - sum(rebalances.map(({ weights }) => sum(weights))) / rebalances.length > MUCH_CASH,
  );
  const namesOf = (rows: readonly StrategyRun[]) =>
    listSome(
      rows.map(({ name }) => name),
      3,
    );
  const faults = [
    calm.length > 0 &&
      `${namesOf(calm)} moved little more than cash, and a risk-free rate of 0 inflates such a Sharpe ratio.`,
    idle.length > 0 && `${namesOf(idle)} held much cash, which earns nothing at a risk-free rate of 0.`,
  ].filter(Boolean);
  return config.riskFree === 0 && faults.length > 0 ? `Caution: ${faults.join(" ")} Give --risk-free.` : undefined;
}

/** One sentence for each rule that was published after its returns begin. */
export function publicationCautions({ strategies, firstClose, dates }: BacktestRun): string[] {
  return strategies.flatMap(({ name, policy, status, statistics: { sincePublished: since } }) => {
    const published = policy?.published;
    if (published === undefined || published <= firstClose || status === "failed") return [];
    const start = `${name} was published on ${published}, so`;
    if (published >= dates[dates.length - 1]) return [`${start} all these returns are in sample.`];
    const after = since
      ? ` Since then: CAGR ${percent(1)(since.cagr)}, Sharpe ${decimal(2)(since.sharpe)}, drawdown ${percent(1)(since.maxDrawdown)}.`
      : "";
    return [`${start} its returns before that are in sample.${after}`];
  });
}

export function describeFlows(config: BacktestRun["config"], periodsPerYear: number): string {
  const { contribute, withdraw, withdrawOf, indexFlows } = config;
  const period = config.flowEvery ?? (periodsPerYear >= 12 ? "month" : periodsPerYear >= 4 ? "quarter" : "year");
  const when = config.flowAt === "start" ? `at the start of each ${period}` : `each ${period}`;
  const base = withdrawOf === "balance" ? "the balance" : "the starting money";
  const flow = (amount: unknown, direction: string) =>
    amount &&
    (/^[\d.]+%$/.test(String(amount))
      ? `${amount} of ${base} ${direction} a year, paid ${when}`
      : `${asGiven(money, amount)} ${direction} ${when}`);
  const isFlat =
    !indexFlows &&
    withdrawOf !== "balance" &&
    (typeof withdraw === "string" || (withdraw && config.inflation !== undefined));
  const parts = [
    config.initial && `${asGiven(money, config.initial)} at the start`,
    flow(contribute, "in"),
    flow(withdraw, "out"),
    config.flows && `the flows of ${config.flows}`,
    indexFlows && withdrawOf !== "balance" && "rising with inflation",
    isFlat && "not rising with inflation (see --index-flows)",
  ].filter(Boolean);
  const costs = config.commission || config.costBps ? " What the flows cost is in the money, not in the returns." : "";
  const hasFlows = contribute || withdraw || config.flows;
  return parts.length > 0
    ? `Money${config.currency ? ` in ${config.currency}` : ""}: ${parts.join(", ")}.${hasFlows ? costs : ""}`
    : "";
}

/** Empty in a study without taxes. */
export function describeTaxLimits(config: BacktestRun["config"]): string {
  const flattery = config.lots === "highest-cost" ? ", and ignoring wash sales flatters highest-cost" : "";
  return isTaxed(config) ? `Wash sales, allowances and brackets are not modelled${flattery}.` : "";
}

export function describeTaxes(config: BacktestRun["config"]): string {
  const { taxShort, taxLong, taxIncome, lots = "fifo" } = config;
  const rate = (given: unknown = 0) => asGiven((value) => `${shiftDecimal(Number(value), 2)}%`, given);
  const { default: usual, ...own } =
    typeof taxIncome === "object" ? (taxIncome as Record<string, number>) : { default: taxIncome };
  const others = Object.entries(own).map(([symbol, value]) => `${symbol} ${rate(value)}`);
  return [
    `Returns are after tax: ${rate(taxShort)} on short-term gains, ${rate(taxLong)} on long-term gains and ${rate(usual)} on income${others.length > 0 ? ` (${others.join(", ")})` : ""}, with ${lots} lots.`,
    '"If sold" is also after the tax on selling everything at the end.',
    describeTaxLimits(config),
  ].join(" ");
}

export function describeHorizon(
  { years, starts, paths, realFinalValue, afterTax }: Horizon,
  config: BacktestRun["config"],
): string {
  const runs = paths
    ? `${count(paths, "path")} of ${count(years, "year")}, drawn from this history in blocks of about a year.`
    : `${count(starts, "start")} of ${count(years, "year")} each. The starts overlap, so they are far fewer independent trials.`;
  const ends = realFinalValue
    ? "Real ends are in the money of each start."
    : "The ends are not adjusted for inflation.";
  const borne = paths ? `${percent(0)(SAFE_SHARE_OF_PATHS)} of the paths` : "every start";
  const kind = config.indexFlows ? "rising with inflation" : "not rising with inflation";
  const safe =
    config.initial || (config.contribute ?? config.flows) === undefined
      ? `The safe withdrawal rate is the most that ${borne} would have borne, as a yearly share of the starting money, ${kind}.`
      : "";
  return `${runs} ${ends}${afterTax ? " They are after the tax on selling everything, so one below zero is a debt." : ""} ${safe}`.trim();
}

export const ROLLING_LEGEND = "The growth a year over every stretch of so many years.";

export const FACTOR_LEGEND =
  "Alpha is yearly. In brackets are Newey-West t-statistics; beyond 2 either way, luck is unlikely.";

export function describeSweep({ candidates, data, config }: SweepResult): string {
  const ends = candidates.flatMap(({ trials }) => trials.flatMap((trial) => [trial.from, trial.to]));
  const [from, ...later] = [...new Set(ends)].sort();
  const to = later.at(-1) ?? from;
  const size = `${count(candidates.length, "candidate")} x ${count(candidates[0].trials.length, "repeat")}`;
  return `${size} on ${count(data.symbols.length, "asset")}, ${from} to ${to}.${config.start === undefined ? " All candidates start when the last is ready." : ""}`;
}

export function describeLuck({ deflatedSharpe, overfittingProbability, candidates }: SweepResult): string[] {
  const deflated = `Deflated Sharpe ratio of the winner: ${percent(1)(deflatedSharpe)}. This is the confidence that its true Sharpe ratio is above what the luckiest of ${count(candidates.length, "candidate")} without skill would show; 95% is the usual bar.`;
  const overfitting = `Probability of backtest overfitting: ${percent(1)(overfittingProbability)}. This is how often the best candidate in one half of the period is below the median in the other; 50% means that picking it is no better than chance.`;
  return [...(deflatedSharpe === null ? [] : [deflated]), ...(overfittingProbability === null ? [] : [overfitting])];
}

/** What the best point of a frontier is best by. */
export function criterionOf({ criterion, risk }: FrontierCurve): string {
  return { rvar: "RVaR", sharpe: "Sharpe ratio", riskRatio: `excess mean over ${risk}` }[criterion];
}
