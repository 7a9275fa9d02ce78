// Whether the data and the other keys can serve a study's taxes.
import { valueFor, valuesByAsset } from "../../common/by-asset.js";
import { InputError } from "../../common/errors.js";
import { listSome, shiftDecimal } from "../../common/text.js";
import type { Warning } from "../../common/warning.js";
import type { Panel } from "../../data/panel.js";
import { isTaxed } from "../../engine/account/taxes.js";
import type { StudyData } from "./load-data.js";
import type { TradingKeys } from "./trading-fields.js";

/** `cells` are a study's one set of keys, or each of a sweep's. */
export function checkTaxes(cells: readonly TradingKeys[], data: StudyData): Warning[] {
  if (cells.some((keys) => keys.lots && !isTaxed(keys)))
    throw new InputError("--lots needs a tax rate, such as --tax-short 0.3 --tax-long 0.15.");
  const taxed = cells.filter(isTaxed);
  if (taxed.length === 0) return [];
  if (taxed.some(({ paths }) => paths))
    throw new InputError("A resampled path has no lots to tax. Leave out --paths: each start of --horizon is taxed.");

  const panels = [data.panel, ...(data.side.benchmark ? [data.side.benchmark] : [])];
  // A simulated market pays no distributions.
  const unknown = data.isSimulated ? [] : [...new Set(panels.flatMap(withoutDistributions))];
  for (const { taxIncome = 0 } of taxed) {
    valuesByAsset(
      taxIncome,
      panels.flatMap(({ symbols }) => symbols),
      0,
      "--tax-income",
    );
    const needed = unknown.filter((symbol) => valueFor(taxIncome, symbol, 0) > 0);
    const backfill = data.standIns?.backfills?.find(({ symbol }) => needed.includes(symbol));
    const ofProxy = backfill
      ? ` Up to ${backfill.to}, those of ${backfill.symbol} are its proxy's, ${backfill.proxy}.`
      : "";
    if (needed.length > 0)
      throw new InputError(
        `--tax-income needs distributions, and there are none for ${listSome(needed)}.${ofProxy} Fetch the symbols, or give files with Adj Close, Close and Dividends; with unadjusted closes and dividends alone, add --rebuild-adjusted. For one that pays none, add ",${needed[0]}=0" to the rate. Without --tax-income, distributions are taxed as gains when they are sold.`,
      );
  }
  const rates = { "--tax-short": "taxShort", "--tax-long": "taxLong", "--tax-income": "taxIncome" } as const;
  const missing = Object.entries(rates)
    .filter(([, key]) =>
      taxed.some(
        (keys) => keys[key] === undefined || (typeof keys[key] === "object" && keys[key].default === undefined),
      ),
    )
    .filter(([, key]) => key !== "taxIncome" || unknown.length < new Set(panels.flatMap(({ symbols }) => symbols)).size)
    .map(([flag]) => flag);
  const warnings: Warning[] = [];
  if (unknown.length > 0) {
    const message = `The distributions of ${listSome(unknown)} are unknown. Any that the prices are adjusted for count as gains, and are taxed only on a sale.`;
    warnings.push({ code: "no-distributions", message });
  }
  warnings.push(...tinyRateWarning(taxed));
  if (missing.length > 0) {
    const message = `No general rate was given for ${missing.join(" or ")}, so it is 0.`;
    warnings.push({ code: "tax-rate-missing", message });
  }
  return warnings;
}

function tinyRateWarning(cells: readonly TradingKeys[]): Warning[] {
  const rates = cells.flatMap(({ taxShort, taxLong, taxIncome }) => [taxShort, taxLong, taxIncome]);
  const tiny = rates.find((rate): rate is number => typeof rate === "number" && rate > 0 && rate < 0.01);
  if (tiny === undefined) return [];
  return [
    {
      code: "tiny-tax-rate",
      message: `A tax rate is ${shiftDecimal(tiny, 2)}%. Did you mean ${shiftDecimal(tiny, 4)}%?`,
    },
  ];
}

function withoutDistributions({ symbols, prices, yields }: Panel): string[] {
  const isUnknown = (column: number) => {
    for (let at = column; at < prices.length; at += symbols.length)
      if (prices[at] > 0 && !(yields && yields[at] >= 0)) return true;
    return false;
  };
  return symbols.filter((_, column) => isUnknown(column));
}
