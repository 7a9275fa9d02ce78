// When money is paid in and out, and how much.
import * as z from "zod";
import { DAYS_IN_A_YEAR, PERIODS_IN_A_YEAR } from "../../common/dates.js";
import { InputError } from "../../common/errors.js";
import type { PeriodSpelling } from "../../common/kinds/periods.js";
import { moneyField, spelledAs, yearsField } from "../../common/options.js";
import type { ValuesOf } from "../../common/stage.js";
import { count, shiftDecimal } from "../../common/text.js";
import type { Warning } from "../../common/warning.js";
import { endsPeriod, firstBarFrom } from "../calendar.js";
import type { BacktestContext } from "../context.js";
import type { Schedule } from "../schedule.js";

const FLOW_PERIODS = { month: "monthly", quarter: "quarterly", year: "yearly" } as const;
type FlowPeriod = keyof typeof FLOW_PERIODS;

const money = moneyField.min(0).max(1e18);
const PERCENTAGE = /^\d+(\.\d+)?%$/;
const percentage = z.string().regex(PERCENTAGE, "must be a sum of money, or a yearly percentage such as 4%");
const regularFlow = (description: string) =>
  z
    .union([money, percentage as z.ZodType<`${number}%`, `${number}%`>])
    .optional()
    .meta({ description, value: "X", kind: "flow" });

export const moneyKeys = {
  initial: money.optional().meta({ description: "starting money", value: "X" }),
  contribute: regularFlow("money paid in each period, or 4% for that share of the starting money a year"),
  withdraw: regularFlow("money taken out each period, or 4% for that share of the starting money a year"),
  withdrawOf: z
    .enum(["initial", "balance"])
    .optional()
    .meta({ description: "what a percentage is of: initial (default), or the balance at each flow", value: "WHAT" }),
  flowEvery: spelledAs<PeriodSpelling>()(z.enum(["month", "quarter", "year"]).meta({ kind: "schedule" }))
    .optional()
    .meta({ description: "that period: month (default), quarter or year", value: "PERIOD" }),
  flowAt: z
    .enum(["end", "start"])
    .optional()
    .meta({ description: "pay at each period's end (default), or at its start", value: "WHEN" }),
  flowsTo: z.enum(["holdings", "underweight"]).optional().meta({
    description: "spread a flow over the holdings (default), or use it to rebalance: underweight",
    value: "RULE",
  }),
  indexFlows: z.boolean().optional().meta({ description: "let the flows rise with --inflation" }),
  horizon: yearsField
    .positive()
    .max(1000)
    .optional()
    .meta({ description: "open an account for every span of this many years", value: "YEARS" }),
  paths: z
    .int()
    .min(100)
    .max(1_000_000)
    .optional()
    .meta({ description: "with --horizon: this many resampled paths in place of the spans", value: "N" }),
};

export type MoneyKeys = ValuesOf<typeof moneyKeys>;

export interface Flows {
  /** Undefined if the study was given no money at all. */
  initial: number | undefined;
  /** The bars after the first trade that end a period. */
  periodEnds: number[];
  perYear: number;
  isAtStart: boolean;
  /** Each period's flow is `regular` x the rise of the price index + `ofBalance` x the wealth. Paid in is positive. */
  regular: number;
  ofBalance: number;
  /** The amounts of `--flows`, by the number of bars from the first trade. */
  listed: ReadonlyMap<number, number>;
  /** The price index by bar, if the sums rise with it. */
  index?: Float64Array;
  warnings: Warning[];
}

export function flowsOf(context: BacktestContext, keys: MoneyKeys, firstTrade: number): Flows {
  const { market, side, inflation, periodsPerYear } = context;
  const { dates } = market;
  const { initial = 0, contribute, withdraw, horizon } = keys;
  const frequency = FLOW_PERIODS[flowPeriodOf(keys, periodsPerYear)];
  const perYear = PERIODS_IN_A_YEAR[frequency];
  const sumOf = (given: typeof withdraw) => (typeof given === "number" ? given : 0);
  const shareOf = (given: typeof withdraw) =>
    typeof given === "string" ? shiftDecimal(Number.parseFloat(given), -2) : 0;
  const share = (shareOf(contribute) - shareOf(withdraw)) / perYear;
  const isOfBalance = keys.withdrawOf === "balance";

  const listed = new Map<number, number>();
  let outside = 0;
  for (const { date, amount } of side.flows ?? []) {
    const bar = firstBarFrom(dates, date);
    if (bar === dates.length || date < dates[firstTrade]) outside++;
    else listed.set(bar - firstTrade, (listed.get(bar - firstTrade) ?? 0) + amount);
  }
  const message = `${count(outside, "flow")} of --flows fell outside the backtest, ${dates[firstTrade]} to ${dates.at(-1)}, and went unused. See --start.`;
  const isRegular = contribute !== undefined || withdraw !== undefined;
  const isPeriodEnd = (bar: number) => bar > firstTrade && endsPeriod(dates, bar, frequency, periodsPerYear);
  return {
    initial: isRegular || side.flows !== undefined ? initial : keys.initial,
    periodEnds: isRegular || horizon ? [...dates.keys()].filter(isPeriodEnd) : [],
    perYear,
    isAtStart: keys.flowAt === "start",
    regular: sumOf(contribute) - sumOf(withdraw) + (isOfBalance ? 0 : share * initial),
    ofBalance: isOfBalance ? share : 0,
    listed,
    index: keys.indexFlows ? inflation : undefined,
    warnings: outside > 0 ? [{ code: "flows-unused", message }] : [],
  };
}

/** How much of its period is still to come at the first trade. NaN if no period ends. */
export function shareOfFirstPeriod(
  { context, schedule }: { context: BacktestContext; schedule: Schedule },
  flows: Flows,
): number {
  const { days } = context.market;
  return ((days[flows.periodEnds[0]] - days[schedule.firstTrade]) * flows.perYear) / DAYS_IN_A_YEAR;
}

/**
 * A month by default. On slower bars, percentages follow the bars, but a fixed sum is refused: it was meant for a
 * month.
 */
function flowPeriodOf(
  { flowEvery, contribute, withdraw, horizon }: Pick<MoneyKeys, "flowEvery" | "contribute" | "withdraw" | "horizon">,
  periodsPerYear: number,
): FlowPeriod {
  const fitting = periodsPerYear >= 12 ? "month" : periodsPerYear >= 4 ? "quarter" : "year";
  const hasSum = typeof contribute === "number" || typeof withdraw === "number";
  const period = flowEvery ?? (hasSum ? "month" : fitting);
  const isUsed = contribute !== undefined || withdraw !== undefined || horizon !== undefined;
  if (!isUsed || PERIODS_IN_A_YEAR[FLOW_PERIODS[period]] <= periodsPerYear) return period;
  throw new InputError(
    `A flow every ${period} is more often than the bars. Pass --flow-every ${fitting}, with the amount for one.`,
  );
}

/** All that is paid at one close, netted: `amount` plus `ofBalance` times the wealth there. */
export interface Payment {
  bar: number;
  amount: number;
  ofBalance: number;
}

/** For an account that is open from the close of `first` to that of `last`, in order. */
export function paymentsOf(flows: Flows, first: number, last: number): Payment[] {
  const { periodEnds, isAtStart, regular, ofBalance, listed, index } = flows;
  const ends = periodEnds.filter((bar) => bar > first && (isAtStart ? bar < last : bar <= last));
  const bars = regular === 0 && ofBalance === 0 ? [] : isAtStart ? [first, ...ends] : ends;
  const payments = new Map(bars.map((bar) => [bar, { bar, amount: regular, ofBalance }]));
  for (const [distance, amount] of listed) {
    const bar = first + distance;
    const payment = payments.get(bar) ?? { bar, amount: 0, ofBalance: 0 };
    if (bar <= last) payments.set(bar, { ...payment, amount: payment.amount + amount });
  }
  const inOrder = [...payments.values()].sort((a, b) => a.bar - b.bar);
  if (index) for (const payment of inOrder) payment.amount *= index[payment.bar] / index[first];
  return inOrder;
}
