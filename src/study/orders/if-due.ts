// `orders --if-due`: which decision was announced last, whether another is due, and whether the prices are fresh.
import { dayNumber } from "../../common/dates.js";
import { RunError } from "../../common/errors.js";
import { digestOf } from "../../common/exact-json.js";
import { count, listSome } from "../../common/text.js";
import { withAbsolutePaths } from "../../config/paths.js";
import type { RecordedConfig } from "../../config/recorded.js";
import { type Announcement, readAnnouncement, writeAnnouncement } from "../../data/store/announcements.js";
import { withDatabase } from "../../data/store/database.js";
import { isWithinBand, limitsOfBand } from "../../engine/account/band.js";
import { hasPrice } from "../../engine/asset-status.js";
import { firstBarFrom } from "../../engine/calendar.js";
import type { BacktestContext } from "../../engine/context.js";
import { type PolicyPlan, rowDatesOf } from "../../engine/plan.js";
import { FRESH_DAYS } from "./closes.js";
import type { LatestDecision } from "./decide-now.js";
import type { Due } from "./result.js";

/** The keys that say which decisions are made. Holdings, cash, lots and the last date change from day to day. */
const IDENTITY = [
  ...["strategies", "prices", "demo", "symbols", "from", "frequency", "currency", "universe"],
  ...["lookback", "expanding", "start", "offset", "rebalance", "optimize", "band", "seed"],
];

export interface Log {
  last: Announcement | undefined;
  note(announcement: Announcement): Promise<void>;
}

export async function openLog(config: RecordedConfig, db: string | undefined): Promise<Log> {
  const keys = withAbsolutePaths(config);
  const study = digestOf(IDENTITY.map((key) => keys[key] ?? null));
  return {
    // Taking the write lock shows at once if the announcement could not be kept.
    last: await withDatabase(db, {}, (store) => store.write((open) => readAnnouncement(open, study))),
    note: (announcement) =>
      withDatabase(db, {}, (store) => store.write((open) => writeAnnouncement(open, study, announcement))),
  };
}

/** A restatement of adjusted closes moves a target by less than this. */
const REAL_CHANGE = 1e-3;

/** The decision was announced without some prices of its close. They have since arrived, and changed its targets. */
function isCorrected(last: Announcement | undefined, { solved, isIncomplete, targets }: Announcement): boolean {
  if (!last?.isIncomplete || isIncomplete || last.solved !== solved) return false;
  return Object.keys({ ...last.targets, ...targets }).some(
    (symbol) => Math.abs((last.targets?.[symbol] ?? 0) - (targets?.[symbol] ?? 0)) > REAL_CHANGE,
  );
}

/** The holdings against the target, by asset. */
interface Standing {
  symbols: readonly string[];
  target: Float64Array;
  weights: Float64Array;
  prices: Float64Array;
}

/** Why orders are due, or null if they are not. `standing` is missing when there is nothing to trade. */
export function dueOf(
  last: Announcement | undefined,
  latest: Announcement,
  plan: PolicyPlan,
  decision: LatestDecision,
  standing: Standing | undefined,
): Due | null {
  const { decided } = latest;
  if (last === undefined) return { decided, reason: "first-call" };
  if (standing === undefined) return null;
  if (decided <= last.decided) return isCorrected(last, latest) ? { decided, reason: "corrected" } : null;
  const why = reasonToTrade(plan, decision, standing);
  return why ? { decided, ...why } : null;
}

/** Undefined while the holdings are within the band. */
function reasonToTrade(
  { policy, context, schedule, rules }: PolicyPlan,
  { period, isForced }: LatestDecision,
  { symbols, target, weights, prices }: Standing,
): Omit<Due, "decided"> | undefined {
  if (isForced) return { reason: "part-traded" };
  const band = limitsOfBand(rules.band);
  if (band === undefined) {
    const decided = schedule.periods[period].rebalances.at(-1);
    const isRow = rowDatesOf(policy, context.side.tables).some(
      (row) => firstBarFrom(context.market.dates, row) === decided,
    );
    return { reason: isRow ? "row" : "schedule" };
  }
  const changes = target.map((weight, asset) => (Number.isNaN(prices[asset]) ? 0 : weight - weights[asset]));
  const outside = [...changes.keys()].filter(
    (i) => !isWithinBand(band, changes.subarray(i, i + 1), target.subarray(i, i + 1)),
  );
  const [furthest] = outside.sort((a, b) => Math.abs(changes[b]) - Math.abs(changes[a]));
  return furthest === undefined
    ? undefined
    : { reason: "band", drift: { symbol: symbols[furthest], excess: -changes[furthest] } };
}

/**
 * Refuses old prices: they would hide a decision, and silence would pass for "nothing to do". Slow bars may be a period
 * old, unless they are resampled, since the last resampled bar is dated by the last price.
 */
export function requireFresh(
  { market, periodsPerYear }: BacktestContext,
  symbols: readonly string[],
  today: string,
  isResampled: boolean,
): void {
  const mostDays = FRESH_DAYS + (periodsPerYear > 100 || isResampled ? 0 : Math.ceil(372 / periodsPerYear));
  const lastBars = symbols.map((symbol) => {
    const asset = market.symbols.indexOf(symbol);
    return market.dates.findLastIndex((_, bar) => hasPrice(market, bar, asset));
  });
  const ageOf = (bar: number) => dayNumber(today) - market.days[Math.max(0, bar)];
  const last = market.dates.length - 1;
  const stale = symbols.filter((_, i) => ageOf(lastBars[i]) > mostDays);
  if (ageOf(last) <= mostDays && stale.length === 0) return;
  const [whose, bar] =
    ageOf(last) > mostDays ? ["", last] : [` of ${listSome(stale)}`, Math.max(0, lastBars[symbols.indexOf(stale[0])])];
  throw new RunError(
    `The last prices${whose} are from ${market.dates[bar]}, ${count(ageOf(bar), "day")} before ${today}, so a trade may be due unseen. Refresh them.`,
  );
}
