// The weights that `from-file` holds, and the sizes that Black-Litterman starts from.
import { InputError } from "../../common/errors.js";
import { count } from "../../common/text.js";
import { fold } from "../files/cells/headings.js";
import type { FilePanel } from "../files/read.js";
import { type Panel, pickSymbols } from "../panel.js";
import { namesIn, type SeriesRole, type SideOptions } from "./role.js";
import { inFractions, largestOf, mixedUnits, readSeries, refuseValues, renamed, withSummary } from "./series.js";
import { spellingAmong } from "./spelling.js";

const SHARES = ["weight", "weights", "target weight", "target", "allocation", "target allocation", "percent", "pct"];
const SIDES = ["side", "long/short", "direction", "position"];
const WEIGHTS: SeriesRole = { name: "weights", headings: SHARES, refusesPrices: true, hasNoGaps: true };
const MARKET_WEIGHTS: SeriesRole = {
  ...WEIGHTS,
  name: "market-weights",
  headings: [
    ...namesIn(`market cap, market capitalisation, market capitalization, capitalisation,
  capitalization, mkt cap, mcap, cap, market value, market weight`),
    ...SHARES,
  ],
};

const isTotal = (name: string) => /^((grand)?totals?|sum|check)$/.test(fold(name));
const isCash = (name: string) => fold(name) === "cash";
/** Weights that are rounded to whole percentages may miss their sum by this. */
const ROUNDING = 0.0151;
/** As for `fixed`. */
const MOST_WEIGHT = 10;

/** Fractions by date and symbol. `symbolsOnOffer` is asked only about a name that may not be a symbol as it stands. */
export async function readWeights(
  path: string,
  options: SideOptions,
  symbolsOnOffer: (named: readonly string[]) => Promise<readonly string[]>,
): Promise<FilePanel> {
  const read = await readSeries(path, { ...WEIGHTS, asides: SIDES }, options);
  if (read.mixesPercent && largestOf(read.panel.prices) > 1) throw mixedUnits(path);
  const sides = read.margins?.flatMap(({ asides }) => asides) ?? [];
  if (sides.some((side) => /^(short|sell)/i.test(side)) && !read.panel.prices.some((weight) => weight < 0))
    throw new InputError(`${path} calls some positions short, but has no weight below zero. Give those a minus sign.`);
  const names = read.panel.symbols.map(withoutUnit);
  const isDoubtful = (name: string) => /[a-z]|[-./_ ][A-Z]$/.test(name) || isTotal(name) || isCash(name);
  // CASH and SUM are tickers as well.
  const offered = names.some(isDoubtful)
    ? await symbolsOnOffer(names.filter((name) => !isTotal(name) && !isCash(name)))
    : [];
  const spell = spellingAmong(offered);
  const isAsset = (name: string) => offered.includes(name) || !(isTotal(name) || isCash(name));
  const all = renamed(path, read.panel, (heading) => {
    const name = offered.includes(heading) ? heading : withoutUnit(heading);
    return isAsset(name) ? spell(name) : name;
  });
  const [assets, cash] = [all.symbols.filter(isAsset), all.symbols.filter((name) => !isAsset(name) && isCash(name))];
  if (assets.length === 0) throw new InputError(`${path} has no column for a symbol. Add one for each.`);
  const sums = sumsOf(pickSymbols(all, [...assets, ...cash], path));
  const isPercent =
    !read.hasPercentSigns && sums.some(Boolean) && sums.every((sum) => sum === 0 || Math.abs(sum / 100 - 1) < ROUNDING);
  const off = cash.length > 0 ? sums.findIndex((sum) => Math.abs(sum / (isPercent ? 100 : 1) - 1) > ROUNDING) : -1;
  if (off >= 0)
    throw new InputError(
      `${path}: with ${cash[0]}, the weights of ${all.dates[off]} add up to ${Number(sums[off].toPrecision(6))}. Make them add up to 100%.`,
    );
  const picked = pickSymbols(all, assets, path);
  const panel = isPercent ? inFractions(picked) : picked;
  refuseValues(path, panel, (weight) => Math.abs(weight) >= MOST_WEIGHT, "Write weights as 0.6 or 60%");
  const what = `Weights of ${count(assets.length, "symbol")}${cash.length > 0 ? " and cash" : ""}`;
  return withSummary({ ...read, panel }, isPercent ? `${what}, in percent` : what);
}

/** In any one unit. */
export async function readMarketWeights(path: string, options: SideOptions): Promise<FilePanel> {
  const read = await readSeries(path, MARKET_WEIGHTS, options);
  if (read.mixesPercent && largestOf(read.panel.prices) > 1) throw mixedUnits(path);
  refuseValues(path, read.panel, (size) => size < 0, "A capitalisation cannot be below zero");
  return withSummary(read, `Market weights of ${count(read.panel.symbols.length, "symbol")}`);
}

function withoutUnit(heading: string): string {
  return heading.replace(/(?<=\S)( ?\(%\)| ?%| weight)$/i, "");
}

function sumsOf({ dates, symbols: { length }, prices }: Panel): number[] {
  return dates.map((_, row) => prices.subarray(row * length, (row + 1) * length).reduce((a, b) => a + (b || 0), 0));
}
