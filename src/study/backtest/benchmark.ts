import { existsSync, statSync } from "node:fs";
import { InputError } from "../../common/errors.js";
import type { RunContext } from "../../common/run-options.js";
import { count, listSome } from "../../common/text.js";
import type { Warning } from "../../common/warning.js";
import type { BacktestConfig } from "../../config/schema.js";
import type { Panel } from "../../data/panel.js";
import { loadPrices } from "../load-data.js";

export function namesFile(benchmark: string): boolean {
  return (existsSync(benchmark) && statSync(benchmark).isFile()) || /\.(csv|tsv|gz|xlsx|txt)$/i.test(benchmark);
}

/** The file holds returns if the study's own file does. */
export async function readBenchmarkFile(path: string, config: BacktestConfig, context: RunContext) {
  const source = config.returns === undefined ? { prices: [path] } : { returns: path };
  // The whole file, since the last price before the first bar may be needed.
  const read = await loadPrices(
    { ...config, ...source, from: undefined, column: undefined, sheet: undefined },
    undefined,
    context,
  );
  const { symbols } = read.panel;
  if (symbols.length !== 1)
    throw new InputError(`The benchmark ${path} has ${listSome(symbols)}. Give a file with one series.`);
  return read;
}

/** The returns of holding the series over the given bars, without costs. Its last price stands in for a missing one. */
export function benchmarkReturns(
  series: Panel,
  bars: readonly string[],
  mostMissing: number,
): { returns: Float64Array; warnings: Warning[] } {
  const [name] = series.symbols;
  const returns = new Float64Array(bars.length - 1);
  const missing: string[] = [];
  let price = Number.NaN;
  for (let bar = 0, row = 0, run = 0; bar < bars.length; bar++) {
    const before = price;
    let pricedOn = "";
    for (; row < series.dates.length && series.dates[row] <= bars[bar]; row++) {
      if (!Number.isNaN(series.prices[row])) [price, pricedOn] = [series.prices[row], series.dates[row]];
    }
    if (Number.isNaN(price)) {
      throw new InputError(
        `The benchmark ${name} has no price on or before the first trade, ${bars[0]}. Start later with --from.`,
      );
    }
    if (pricedOn !== bars[bar]) missing.push(bars[bar]);
    run = pricedOn === "" ? run + 1 : 0;
    if (run >= mostMissing) {
      throw new InputError(
        `The benchmark ${name} has no price from ${bars[bar - run + 1]} to ${bars[bar]}. End earlier with --to, or give other data.`,
      );
    }
    if (bar > 0) returns[bar - 1] = price / before - 1;
  }
  const message = `The benchmark ${name} has no price on ${count(missing.length, "bar")} (${listSome(missing, 3)}), where its last one stands in.`;
  return { returns, warnings: missing.length > 0 ? [{ code: "benchmark-gaps", message }] : [] };
}
