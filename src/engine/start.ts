// The bar on which all of a study's policies make their first trade.
import { InputError, RemediableError } from "../common/errors.js";
import { count, listSome } from "../common/text.js";
import { hasPrice } from "./asset-status.js";
import { firstBarFrom, firstBarOfSpans, type SpanRead } from "./calendar.js";
import type { Market } from "./market.js";
import { delayOf, type Execution, type Start } from "./schedule.js";

export interface StartKeys {
  /** A date, or "first". */
  start?: string;
  offset: number;
  execution: Execution;
}

/** What a policy, or a part of one, needs before its first decision. */
export interface Need {
  label: string;
  lookback: number;
  readsLookback: boolean;
  /** Without a `start` it waits for a lookback, even one that it does not read. */
  waitsByDefault: boolean;
  spans: readonly SpanRead[];
  /** Its named holdings, which `first` waits for. */
  holdings: readonly string[];
  /** Its own assets, all of which it waits for. */
  own?: readonly string[];
  /** The latest of its own assets to begin. If `isRequired`, a `start` before it is refused. */
  latest?: { name: string; bar: number; isRequired: boolean };
}

/** The name of `latest` when a policy waits for its parts' first trade, and not for an asset. */
export const PARTS = "";

const readsHistory = ({ readsLookback, spans }: Need) => readsLookback || spans.length > 0;

/** One start for each policy, given what each needs. They differ at most in the bar of the decision. */
export function findStarts(
  market: Market,
  keys: StartKeys,
  policies: readonly (readonly Need[])[],
  isLive = false,
): Start[] {
  const { start, offset, execution } = keys;
  const delay = delayOf(execution);
  const needs = policies.flat();
  const starts =
    start === undefined || start === "first"
      ? policies.map(() => earliestStart(market, needs, start === undefined, delay))
      : policies.map((own) => startOn(market, start, own, delay));
  // A backtest needs a return after its first trade. A policy that is followed live needs only its first decision.
  if ((isLive ? starts[0].decided : starts[0].firstTrade + 1) + offset >= market.dates.length)
    throw tooLittleHistory(market, needs, start === undefined, starts[0].firstTrade + offset + 2);
  return starts.map(({ decided, firstTrade }) => ({ decided: decided + offset, firstTrade: firstTrade + offset }));
}

/** The first bar with `bars` prices and all the spans behind it, counting from `origin`. It may be past the last. */
function firstDecision({ dates }: Market, origin: number, bars: number, spans: Need["spans"]): number {
  let bar = origin + bars - 1;
  while (bar < dates.length && firstBarOfSpans(dates, bar, spans) < origin) bar++;
  return bar;
}

const waitsForLookback = (need: Need, isDefault: boolean) => need.readsLookback || (isDefault && need.waitsByDefault);

function readyAt(market: Market, need: Need, isDefault: boolean): number {
  return firstDecision(
    market,
    need.latest?.bar ?? 0,
    waitsForLookback(need, isDefault) ? need.lookback : 1,
    need.spans,
  );
}

function earliestStart(market: Market, needs: readonly Need[], isDefault: boolean, delay: number): Start {
  const holdings = isDefault ? [] : needs.flatMap((need) => need.holdings);
  const decided = Math.max(firstBarWithAll(market, holdings), ...needs.map((need) => readyAt(market, need, isDefault)));
  // If no policy reads prices, there is nothing to work out overnight, so the first trade has no delay.
  const isAtOnce = !needs.some((need) => readsHistory(need) || waitsForLookback(need, isDefault));
  return { decided, firstTrade: isAtOnce ? decided : decided + delay };
}

function startOn(market: Market, start: string, needs: readonly Need[], delay: number): Start {
  const { dates, symbols, firstBars } = market;
  const firstTrade = firstBarFrom(dates, start) - 1;
  if (firstTrade + 1 >= dates.length)
    throw new InputError(`--start ${start} is after the last bar, ${dates.at(-1)}. Start earlier.`);
  const earliestTrades = needs.map((need) => {
    const origin = need.latest?.isRequired ? need.latest.bar : 0;
    const decided = firstDecision(market, origin, need.readsLookback ? need.lookback : 1, need.spans);
    return readsHistory(need) ? decided + delay : decided;
  });
  const earliest = Math.max(...earliestTrades);
  if (firstTrade < earliest) throw startsTooEarly(dates, start, needs[earliestTrades.indexOf(earliest)], earliest + 1);

  // The decision falls on the trade's own bar if there is no earlier bar, or if a named holding has its first price
  // there.
  const holdings = new Set(needs.flatMap((need) => need.holdings));
  const listsThen = symbols.some((symbol, asset) => firstBars[asset] === firstTrade && holdings.has(symbol));
  const isAtOnce = firstTrade < delay || (listsThen && !needs.some(readsHistory));
  return { decided: isAtOnce ? firstTrade : firstTrade - delay, firstTrade };
}

function firstBarWithAll(market: Market, symbols: readonly string[]): number {
  const assets = [...new Set(symbols)].map((symbol) => market.symbols.indexOf(symbol)).filter((asset) => asset >= 0);
  const bar = market.dates.findIndex((_, bar) => assets.every((asset) => hasPrice(market, bar, asset)));
  if (bar >= 0) return bar;
  throw new InputError(
    `--start first finds no bar on which ${listSome([...new Set(symbols)])} all have a price. Give --start DATE.`,
  );
}

/** Such as "@haa needs 12m of prices, and BIL has them from 2007-05-30". Undefined if a lookback is all it needs. */
function describeNeed(dates: readonly string[], { label, spans, latest, lookback, readsLookback }: Need) {
  const isLate = latest !== undefined && latest.bar > 0;
  if (spans.length === 0 && !isLate) return undefined;
  const reach = ({ span, reads }: SpanRead) => firstBarOfSpans(dates, dates.length - 1, [{ span, reads }]);
  const [longest] = spans.toSorted((a, b) => reach(a) - reach(b));
  const lengths = [...(readsLookback ? [count(lookback, "bar")] : []), ...(longest ? [longest.span] : [])];
  const prices = lengths.length > 0 ? `${lengths.join(" and ")} of prices` : "prices";
  if (!isLate) return `${label} needs ${prices}, and the data begins on ${dates[0]}`;
  if (latest.name === PARTS)
    return `${label} needs ${longest.span} of its parts' returns, which begin after ${dates[latest.bar]}`;
  return `${label} needs ${prices}, and ${latest.name} has none ${dates[latest.bar] ? `before ${dates[latest.bar]}` : "in these dates"}`;
}

function startsTooEarly(dates: readonly string[], start: string, need: Need, needed: number): InputError {
  const reason = describeNeed(dates, need.latest?.isRequired ? need : { ...need, latest: undefined });
  const fault = reason
    ? `is too early: ${reason}`
    : `needs ${count(needed, "bar")} before it, and the data has ${firstBarFrom(dates, start)}, from ${dates[0]}`;
  const wayOut = dates[needed] ? `Start on ${dates[needed]} or later, pass` : "Pass";
  return new RemediableError(
    `--start ${start} ${fault}. ${wayOut} --start first, or give earlier prices (--from cuts them off).`,
    dates[needed] ? [{ key: "start", value: dates[needed] }] : [],
  );
}

function tooLittleHistory(market: Market, needs: readonly Need[], isDefault: boolean, needed: number): InputError {
  const { dates } = market;
  const slowest = needs.reduce((a, b) => (readyAt(market, b, isDefault) > readyAt(market, a, isDefault) ? b : a));
  const reason = describeNeed(dates, slowest);
  if (reason)
    return new InputError(`Too little history: ${reason}. The data ends on ${dates.at(-1)}. Widen the dates.`);
  const waits = waitsForLookback(slowest, isDefault);
  const wayOut = slowest.readsLookback
    ? "Shorten --lookback (for monthly data, try 36) or widen"
    : waits
      ? "Pass --start first, or widen"
      : "Widen";
  return new InputError(
    `Too little history: ${waits ? `a lookback of ${slowest.lookback}` : "this start"} needs at least ${count(needed, "bar")}, and the data has ${dates.length} (${dates[0]} to ${dates.at(-1)}). ${wayOut} the dates.`,
  );
}

/** For `optimize` and `orders`, which decide once, on the last bar. */
export function startAtEnd(market: Market, needs: readonly Need[]): Start {
  const { dates } = market;
  const last = dates.length - 1;
  for (const need of needs) {
    if (need.readsLookback && need.lookback > dates.length)
      throw new InputError(
        `Too little history: --lookback is ${need.lookback}, and the data has ${count(dates.length, "bar")}. Shorten it.`,
      );
    const latest = need.latest?.isRequired ? need.latest : undefined;
    if (firstDecision(market, latest?.bar ?? 0, 1, need.spans) > last)
      throw new InputError(`Too little history: ${describeNeed(dates, { ...need, latest })}. Widen the dates.`);
  }
  return { decided: last, firstTrade: last };
}
