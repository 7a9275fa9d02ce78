// `orders --if-due`: which decision has been announced, and whether the prices are fresh enough to tell.
import { dayNumber } from "../../common/dates.js";
import { RunError } from "../../common/errors.js";
import { digestOf } from "../../common/exact-json.js";
import { count, listSome } from "../../common/text.js";
import { withAbsolutePaths } from "../../config/paths.js";
import type { RecordedConfig } from "../../config/recorded.js";
import { type Announcement, readAnnouncement, writeAnnouncement } from "../../data/store/announcements.js";
import { withDatabase } from "../../data/store/database.js";
import { hasPrice } from "../../engine/asset-status.js";
import type { BacktestContext } from "../../engine/context.js";
import { FRESH_DAYS } from "./closes.js";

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
export function isCorrected(last: Announcement | undefined, { solved, isIncomplete, targets }: Announcement): boolean {
  if (!last?.isIncomplete || isIncomplete || last.solved !== solved) return false;
  return Object.keys({ ...last.targets, ...targets }).some(
    (symbol) => Math.abs((last.targets?.[symbol] ?? 0) - (targets?.[symbol] ?? 0)) > REAL_CHANGE,
  );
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
