import { existsSync, statSync } from "node:fs";
import { DAYS_IN_A_YEAR, dayNumber } from "../../common/dates.js";
import { InputError } from "../../common/errors.js";
import type { RunContext } from "../../common/run-options.js";
import { count, listSome } from "../../common/text.js";
import type { Warning } from "../../common/warning.js";
import type { BacktestConfig } from "../../config/schema.js";
import { alignToBars } from "../../engine/benchmark.js";
import type { Benchmark } from "../../evaluate/track-record.js";
import { loadPrices } from "../load-data.js";
import type { PreparedStudy } from "../prepare.js";

export function namesFile(benchmark: string): boolean {
  return (existsSync(benchmark) && statSync(benchmark).isFile()) || /\.(csv|tsv|gz|xlsx|txt)$/i.test(benchmark);
}

/** The file holds returns if the study's own file does. */
async function readBenchmarkFile(path: string, config: BacktestConfig, context: RunContext) {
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

export interface NamedBenchmark extends Benchmark {
  name: string;
  warnings: Warning[];
}

export async function loadBenchmark(
  config: BacktestConfig,
  { data, context, schedule }: PreparedStudy,
  control: RunContext,
): Promise<NamedBenchmark | undefined> {
  if (config.benchmark === undefined) return undefined;
  if (config.simulate)
    throw new InputError(
      "A real benchmark says nothing about a simulated market. Leave out --benchmark or --simulate.",
    );
  const series = data.extra
    ? { panel: data.extra, warnings: [] }
    : await readBenchmarkFile(config.benchmark, config, control);
  const [name] = series.panel.symbols;
  const { dates } = context.market;
  const { prices, ages, periodsPerYear } = alignToBars(series.panel, dates);
  const from = schedule.firstTrade;
  const held = { name, closes: dates.slice(from), prices: prices.subarray(from), ages: ages.slice(from) };
  if (Number.isNaN(prices[from]) && periodsPerYear === undefined) throw startsLate(held);
  const benchmark = periodsPerYear ? slowBenchmark(held, periodsPerYear) : benchmarkOnAllBars(held, config.delistAfter);
  benchmark.warnings.unshift(...series.warnings);
  if (data.extra && config.symbols === undefined) {
    benchmark.warnings.push({
      code: "benchmark-is-asset",
      message: `The strategies may also hold the benchmark ${name}. Use --symbols to leave it out.`,
    });
  }
  return benchmark;
}

interface HeldSeries extends Pick<ReturnType<typeof alignToBars>, "prices" | "ages"> {
  name: string;
  closes: string[];
}

function startsLate({ name, closes }: HeldSeries): InputError {
  return new InputError(
    `The benchmark ${name} has no price on or before the first trade, ${closes[0]}. Start later with --from.`,
  );
}

function lacksPrices(name: string, from: string, to: string): InputError {
  return new InputError(
    `The benchmark ${name} has no price from ${from} to ${to}. End earlier with --to, or give other data.`,
  );
}

/** The returns of holding it, without costs. Its last price stands in for a missing one. */
function benchmarkOnAllBars({ name, closes, prices, ages }: HeldSeries, mostMissing: number): NamedBenchmark {
  for (let bar = 0, run = 0; bar < closes.length; bar++) {
    run = ages[bar] === "old" ? run + 1 : 0;
    if (run >= mostMissing) throw lacksPrices(name, closes[bar - run + 1], closes[bar]);
  }
  const missing = closes.filter((_, bar) => ages[bar] !== "current");
  const message = `The benchmark ${name} has no price on ${count(missing.length, "bar")} (${listSome(missing, 3)}), where its last one stands in.`;
  const returns = prices.subarray(1).map((price, bar) => price / prices[bar] - 1);
  return { name, returns, warnings: missing.length > 0 ? [{ code: "benchmark-gaps", message }] : [] };
}

/** A slow series may miss one of its prices, but not two in a row. */
const MOST_PERIODS_APART = 2.5;

/** Held from its first close among the bars to its last. */
function slowBenchmark(series: HeldSeries, periodsPerYear: number): NamedBenchmark {
  const { name, prices, ages } = series;
  const closes = series.closes.filter((_, bar) => ages[bar] === "current");
  const ends = [series.closes[0], ...closes, series.closes[series.closes.length - 1]];
  const mostDays = (MOST_PERIODS_APART * DAYS_IN_A_YEAR) / periodsPerYear;
  const gap = ends.findIndex((date, i) => i > 0 && dayNumber(date) - dayNumber(ends[i - 1]) > mostDays);
  if (gap > 0)
    throw Number.isNaN(prices[0]) && gap === 1 ? startsLate(series) : lacksPrices(name, ends[gap - 1], ends[gap]);
  if (closes.length < 2)
    throw new InputError(`The benchmark ${name} has fewer than 2 prices among the bars. Widen the dates.`);
  const first = ages.indexOf("current");
  const returns = prices.subarray(1).map((price, bar) => (bar < first ? 0 : price / prices[bar] - 1));
  const message = `The benchmark ${name} has ${count(periodsPerYear, "price")} a year. Its figures, those against it and the tests use the ${count(closes.length, "date")} that both have, ${closes[0]} to ${closes.at(-1)}.`;
  return { name, returns, sampling: { closes, periodsPerYear }, warnings: [{ code: "slower-benchmark", message }] };
}
