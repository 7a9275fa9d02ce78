import { addDays, dayNumber } from "../../common/dates.js";
import { InputError } from "../../common/errors.js";
import { listSome } from "../../common/text.js";
import type { Warning } from "../../common/warning.js";
import { checkAdjustedCloses, limitAdjustmentWarnings, rebuildAdjustedCloses } from "../checks/distributions.js";
import type { Finding } from "../checks/finding.js";
import type { Panel } from "../panel.js";
import { splitKey } from "../providers/names.js";
import { withDatabase } from "../store/database.js";
import { type PriceReader, priceReader, type Series, type TradingField } from "../store/history.js";
import { pricedDays, withFields } from "../store/series.js";
import { alignSeries, type DateRange, type LatestClose, readLatestClose, sliceSeries } from "../store/snapshot.js";
import { hasOlderFormat, isImported, readSymbols, type SymbolInfo } from "../store/symbols.js";
import { droppedCloses } from "./dropped-closes.js";
import { describeRange, noValues, pickCached, priceKeys, requireOrdered, requirePresentFormat } from "./lookup.js";
import { coverageWarnings, mixedCurrencies, notRebuilt, pendingCloses } from "./warnings.js";

export interface ReadRequest extends DateRange {
  db?: string;
  /** The provider of the symbols that name none. */
  source?: string;
  /** What to load beside the adjusted closes. */
  fields?: readonly TradingField[];
  /** Works out the adjusted closes from the closes and distributions. */
  rebuildAdjusted?: boolean;
  /** Symbols that are not refused for having no price in the range. */
  mayBeEmpty?: readonly string[];
}

export interface CachedPrices {
  panel: Panel;
  warnings: Warning[];
  /** The adjusted closes that disagree with closes and distributions. `warnings` sums them up. */
  findings: Finding[];
  /** Each symbol's last close in the range, as it was traded. A symbol without one is absent. */
  latestCloses: Map<string, LatestClose>;
}

const FIELD_NAMES = { opens: "opens", dollarVolumes: "volumes" };

/**
 * Reads one snapshot of the range, and warns of dates that are not cached. With `level`, the last day is left out if
 * Yahoo has yet to send some of its closes.
 */
export function readCachedPrices(
  symbols: readonly string[],
  request: ReadRequest,
  { level = false } = {},
): Promise<CachedPrices> {
  requireOrdered(request);
  return withDatabase(request.db, { create: false }, (store) =>
    store.read((db) => {
      const cached = readSymbols(db);
      const infos = pickCached(cached, priceKeys(symbols, cached, request.source), store.path);
      if (request.rebuildAdjusted) requirePresentFormat(infos, "capital gains, which --rebuild-adjusted needs");
      if (request.fields?.includes("yields")) requirePresentFormat(infos, "capital gains, which taxes need");
      const read = priceReader(db);
      const pending = level ? pendingOnLastDay(read, infos, request) : [];
      const range = pending.length > 0 ? { ...request, to: addDays(pending[0].pendingDate as string, -1) } : request;

      const { panel, empty, ...checked } = readPanel(read, infos, range);
      const latestCloses = new Map<string, LatestClose>();
      // What comes back goes by the names that were asked for, not by the cache's keys.
      const names = symbols.length > 0 ? symbols : panel.symbols;
      const nameOf = (key: string) => names[panel.symbols.indexOf(key)];
      const lacking = empty.filter((key) => !request.mayBeEmpty?.includes(nameOf(key)));
      if (lacking.length > 0 && (symbols.length > 0 || panel.dates.length === 0))
        throw noValues("prices", lacking, range);
      for (const [column, info] of infos.entries()) {
        const latest = readLatestClose(read, info, range);
        if (latest) latestCloses.set(names[column], latest);
      }
      const warnings = [
        ...mixedCurrencies(infos),
        ...pendingCloses(pending),
        ...coverageWarnings(infos, pending.length > 0 ? { ...request, levelledTo: range.to } : request),
        ...infos.flatMap(({ symbol }) =>
          droppedCloses(splitKey(symbol).provider.title, symbol, read.nonPositive(symbol), range),
        ),
        ...checked.warnings,
        ...(request.rebuildAdjusted ? notRebuilt(infos.filter((info) => plainCloses(read, info) === undefined)) : []),
      ];
      return {
        panel: { ...panel, symbols: names },
        warnings: warnings.map((one) => (one.symbols ? { ...one, symbols: one.symbols.map(nameOf) } : one)),
        findings: checked.findings.map((finding) => ({ ...finding, symbol: finding.symbol && nameOf(finding.symbol) })),
        latestCloses,
      };
    }),
  );
}

/** The symbols whose close is still to come for the last day on which the others have one. */
function pendingOnLastDay(read: PriceReader, infos: readonly SymbolInfo[], range: DateRange): SymbolInfo[] {
  const pending = infos.filter(({ pendingDate }) => pendingDate !== null);
  if (pending.length === 0) return [];
  const lastDay = Math.max(...infos.flatMap(({ symbol }) => sliceSeries(read.series(symbol), range).days.at(-1) ?? []));
  return pending.filter(({ pendingDate }) => dayNumber(pendingDate as string) === lastDay);
}

function readPanel(read: PriceReader, infos: readonly SymbolInfo[], request: ReadRequest) {
  const { fields = [] } = request;
  const reviews = infos.map((info) => reviewedSeries(read, info, request));
  const columns = reviews.map(({ series }, column) => {
    const whole = withFields(read, infos[column], series, fields);
    return sliceSeries(request.rebuildAdjusted ? pricedDays(whole) : whole, request);
  });
  for (const field of fields) {
    if (field === "yields") continue;
    const lacks = ({ days, [field]: values }: Series) => days.length > 0 && !values?.some(Number.isFinite);
    const without = infos.filter((info, column) => isImported(info) && lacks(columns[column]));
    if (without.length > 0) throw importedWithout(field, without, request);
  }
  const symbols = infos.map(({ symbol }) => symbol);
  return {
    panel: { ...alignSeries(symbols, columns, fields), currencies: infos.map(({ currency }) => currency) },
    empty: symbols.filter((_, column) => columns[column].days.length === 0),
    findings: reviews.flatMap(({ findings }) => findings),
    warnings: limitAdjustmentWarnings(reviews.flatMap(({ warnings }) => warnings)),
  };
}

/**
 * The unadjusted closes. An import has them only if its files had a close and a dividend beside every adjusted close.
 */
function plainCloses(read: PriceReader, info: SymbolInfo): Float64Array | undefined {
  const { symbol } = info;
  if (!isImported(info)) return read.quotes(symbol, "close");
  const closes = read.importedCloses(symbol);
  return closes?.every((close) => close > 0) && read.imported(symbol, "yields")?.every(Number.isFinite)
    ? closes
    : undefined;
}

/** A symbol's whole series, with its adjusted closes checked or rebuilt. */
function reviewedSeries(
  read: PriceReader,
  info: SymbolInfo,
  request: ReadRequest,
): { series: Series; findings: Finding[]; warnings: Warning[] } {
  const { symbol } = info;
  const series = read.series(symbol);
  // An import was checked as its file was read.
  const isChecked = (info.wrongAdjustments === 0 || isImported(info)) && !request.rebuildAdjusted;
  const closes = isChecked ? undefined : plainCloses(read, info);
  if (closes === undefined) return { series, findings: [], warnings: [] };
  const { days, prices } = series;
  const history = { symbol, days, closes, adjustedCloses: prices, actions: read.actions(symbol) };
  if (request.rebuildAdjusted) {
    const { adjustedCloses, warnings } = rebuildAdjustedCloses(history, request);
    return { series: { days, prices: adjustedCloses }, findings: [], warnings };
  }
  const checked = checkAdjustedCloses(history, request);
  for (const warning of hasOlderFormat(info) ? checked.warnings : []) {
    warning.message +=
      ' It was cached without its capital gains, which may explain this: run "walkfolio data refresh".';
  }
  return { series, ...checked };
}

function importedWithout(field: keyof typeof FIELD_NAMES, infos: readonly SymbolInfo[], range: DateRange): InputError {
  const symbols = infos.map(({ symbol }) => symbol);
  return new InputError(
    `The cache has no ${FIELD_NAMES[field]}${describeRange(range)} for ${listSome(symbols, 20)}, imported without ` +
      'them. Run "walkfolio data import" on files that have them, or "walkfolio data remove" so that it is fetched.',
  );
}
