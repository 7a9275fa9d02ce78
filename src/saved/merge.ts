// Joins saved backtests into one, to compare their strategies over the dates that they share.

import { InputError } from "../common/errors.js";
import { digestOf } from "../common/exact-json.js";
import { packageVersion } from "../common/package.js";
import { count } from "../common/text.js";
import { hasCode, type ResultWarning, type Warning } from "../common/warning.js";
import type { RecordedConfig } from "../config/recorded.js";
import { formatValue } from "../config/spec.js";
import type { Store } from "../data/store/database.js";
import { type BacktestRun, type StrategyRun, widenStrategy } from "../study/backtest/result.js";
import { compareStrategies } from "../study/backtest/statistics.js";
import { standInsWithin } from "../study/data/stand-ins/summary.js";
import type { Run } from "../study/run.js";
import {
  type CommonBasis,
  cashReturnsOver,
  commonPeriod,
  isWhole,
  type Period,
  restrictStrategy,
  type SavedBacktest,
  seriesOver,
} from "./common-period.js";
import { loadRun } from "./saved-runs.js";

const nameIn = (id: number, name: string) => `${name} #${id}`;

/** One run as it was saved, or several backtests as one. */
export function loadRuns(store: Store, ids: readonly number[]): Run {
  const runs = ids.map((id) => loadRun(store, id));
  if (runs.length === 1) return runs[0];
  return mergeBacktests(
    runs.map((run, i) => {
      if (run.kind === "backtest") return { id: ids[i], run };
      throw new InputError(`Only backtests can be compared, and run ${ids[i]} came from ${run.kind}. Report it alone.`);
    }),
  );
}

/** The first run gives the baseline, the risk-free rate and the seed. */
export function mergeBacktests(saved: readonly SavedBacktest[]): BacktestRun {
  const period = commonPeriod(saved);
  const { closes, periodsPerYear } = period;
  const [first] = saved;
  const riskFree = cashReturnsOver(period, first.run);
  const symbols = [...new Set(saved.flatMap(({ run }) => run.data.symbols))];
  const strategies = mergeStrategies(saved, { ...period, riskFree }, symbols);
  const baseline = first.run.comparison ? nameIn(first.id, first.run.comparison.baseline) : undefined;
  const fingerprints = [...new Set(saved.map(({ run }) => run.data.fingerprint))];
  return {
    schemaVersion: 1,
    kind: "backtest",
    version: packageVersion(),
    config: mergeConfigs(saved),
    data: {
      symbols,
      from: closes[0],
      to: closes[closes.length - 1],
      bars: closes.length,
      periodsPerYear,
      isSimulated: saved.some(({ run }) => run.data.isSimulated),
      fingerprint: fingerprints.length === 1 ? fingerprints[0] : digestOf(fingerprints),
      ...standInsWithin(
        saved.map(({ run }) => run.data),
        closes[0],
        closes[closes.length - 1],
      ),
    },
    warnings: [...differences(saved, period), ...ownWarnings(saved)],
    excluded: [],
    windows: new Set(strategies.flatMap(({ rebalances }) => rebalances.map(({ decided }) => decided))).size,
    comparison: compareStrategies(strategies, baseline, { ...period, riskFree }, Number(first.run.config.seed)),
    firstClose: closes[0],
    cashReturns: first.run.cashReturns && [...riskFree],
    hasOnlySurvivors: saved.some(({ run }) => run.hasOnlySurvivors),
    dates: closes.slice(1),
    strategies,
  };
}

/** The first benchmark serves for all. A repeat of it is dropped, and another one is listed like a strategy. */
function mergeStrategies(saved: readonly SavedBacktest[], basis: CommonBasis, symbols: string[]): StrategyRun[] {
  const rows = saved.flatMap(({ id, run }) => run.strategies.map((strategy) => ({ id, run, strategy })));
  const chosen = rows.find(({ strategy }) => strategy.isBenchmark);
  const benchmark = chosen && seriesOver(basis, chosen.run, chosen.strategy);
  return rows.flatMap((row) => {
    const { id, run, strategy } = row;
    const isBenchmark = row === chosen;
    const cut = restrictStrategy(strategy, run, isBenchmark ? basis : { ...basis, benchmark });
    if (strategy.isBenchmark && !isBenchmark && cut.returns.every((value, i) => value === benchmark?.returns[i]))
      return [];
    return { ...widenStrategy(cut, run.data.symbols, symbols), name: nameIn(id, strategy.name), isBenchmark };
  });
}

/** A key on which the runs differ holds words, such as "120 (#1) or 240 (#2)". `runs` has each config as it was. */
function mergeConfigs(saved: readonly SavedBacktest[]): RecordedConfig {
  const isMixed = new Set(saved.map(({ run }) => run.config.expanding)).size > 1;
  const configs = saved.map(({ run: { config } }): RecordedConfig => {
    if (!isMixed) return config;
    return { ...config, expanding: undefined, lookback: `${config.lookback}${config.expanding ? " and growing" : ""}` };
  });
  const keys = [...new Set(configs.flatMap(Object.keys))].filter((key) => key !== "strategies");
  const entries = keys.map((key) => {
    const texts = configs.map((config) => formatValue(config[key] ?? "default"));
    if (key === "riskFree" || new Set(texts).size === 1) return [key, configs[0][key]];
    return [key, texts.map((text, i) => `${text} (#${saved[i].id})`).join(" or ")];
  });
  const runs = saved.map(({ id, run }) => ({ id, version: run.version, config: run.config }));
  return { ...Object.fromEntries(entries), runs };
}

function differences(saved: readonly SavedBacktest[], period: Period): Warning[] {
  const { closes, periodsPerYear } = period;
  const [first] = saved;
  const differ = (of: (run: BacktestRun) => unknown) => saved.some(({ run }) => of(run) !== of(first.run));
  const cut = saved.filter(({ run }) => !isWhole(run, period));
  const shared = `${count(closes.length - 1, "return")} from ${closes[1]} to ${closes.at(-1)}`;
  const warnings: (Warning | false)[] = [
    cut.length > 0 && {
      code: "different-periods",
      message: `The runs cover different dates, so all figures are for the ${shared} that they share. Money, in-sample figures, VaR tests and contributions are left out for ${nameRuns(cut)}.`,
    },
    differ(({ data }) => data.fingerprint) && {
      code: "different-data",
      message: "The runs were made from different data, so a difference may be due to that and not to the strategies.",
    },
    (differ(({ config }) => config.riskFree) || differ(({ data }) => data.periodsPerYear)) && {
      code: "different-rates",
      message: `The runs differ in their risk-free rate or their bars a year. All figures use ${first.run.config.riskFree} and ${periodsPerYear}.`,
    },
  ];
  return warnings.filter((warning) => warning !== false);
}

function nameRuns(runs: readonly SavedBacktest[]): string {
  return `${runs.length > 1 ? "runs" : "run"} ${runs.map(({ id }) => id).join(", ")}`;
}

/** The runs' own warnings, each saying that it is about the whole run. One that several runs share is given once. */
function ownWarnings(saved: readonly SavedBacktest[]): ResultWarning[] {
  const found = new Map<string, { warning: ResultWarning; runs: SavedBacktest[] }>();
  for (const one of saved) {
    for (const warning of one.run.warnings.filter((raised) => !hasCode(raised, "data-changed"))) {
      const id = JSON.stringify(warning);
      found.set(id, { warning, runs: [...(found.get(id)?.runs ?? []), one] });
    }
  }
  return [...found.values()].map(({ warning, runs }) => ({
    ...warning,
    message: `In the whole of ${nameRuns(runs)}: ${warning.message}`,
  }));
}
