import { digestOf } from "../common/exact-json.js";
import { packageVersion } from "../common/package.js";
import type { ResultWarning, Warning } from "../common/warning.js";
import type { RecordedConfig } from "../config/recorded.js";
import { fingerprint } from "../data/panel.js";
import type { BacktestContext } from "../engine/context.js";
import { type StandIns, standInsWithin } from "./data/stand-ins/summary.js";

/** What every kind of result starts with. */
export interface ResultHeader<Kind extends string> {
  schemaVersion: 1;
  kind: Kind;
  /** Of walkfolio. */
  version: string;
  config: RecordedConfig;
  data: DataSummary;
  warnings: ResultWarning[];
}

export function resultHeader<Kind extends string>(
  kind: Kind,
  config: RecordedConfig,
  data: DataSummary,
  warnings: Warning[],
): ResultHeader<Kind> {
  return { schemaVersion: 1, kind, version: packageVersion(), config, data, warnings };
}

/** The data that a result was made from. */
export interface DataSummary extends StandIns {
  symbols: string[];
  /** The first and the last bar; null when only moments were given. */
  from: string | null;
  to: string | null;
  bars: number;
  periodsPerYear: number;
  isSimulated: boolean;
  /** Equal for equal prices and side series, wherever they came from. */
  fingerprint: string;
}

export function summarizeData(
  { market, periodsPerYear, side }: BacktestContext,
  { isSimulated, standIns = {} }: { isSimulated: boolean; standIns?: StandIns },
  { benchmark, firstBar = 0 }: { benchmark?: Float64Array; firstBar?: number } = {},
): DataSummary {
  const { dates, symbols } = market;
  const prices = fingerprint(market);
  const { fundamentals, tables, groups, benchmark: whole, ...series } = side;
  // The fingerprint covers the contents of side data, not file names. A backtest's benchmark counts only over its bars.
  const contents = [
    ...Object.values(tables),
    ...Object.values(groups),
    ...Object.values(series),
    benchmark ? undefined : whole,
  ];
  const others = [
    ...fundamentals.map((record) => JSON.stringify(record)).sort(),
    ...(benchmark ?? []),
    ...contents.flatMap((content) => (content === undefined ? [] : [digestOf(content)])),
  ];
  return {
    symbols: [...symbols],
    from: dates[firstBar],
    to: dates[dates.length - 1],
    bars: dates.length - firstBar,
    periodsPerYear,
    isSimulated,
    fingerprint: others.length === 0 ? prices : digestOf([prices, others]),
    ...standInsWithin([standIns], dates[firstBar], dates[dates.length - 1]),
  };
}
