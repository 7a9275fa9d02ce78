// The single window that `optimize` and `frontier` solve, from prices or from given moments.
import { InputError } from "../../common/errors.js";
import { digestOf } from "../../common/exact-json.js";
import type { RunContext } from "../../common/run-options.js";
import type { Warn, Warning } from "../../common/warning.js";
import type { OneWindowConfig } from "../../config/schema.js";
import { expandSymbols } from "../../data/cache/symbol-lists.js";
import { type BacktestContext, type DecisionContext, datedContext } from "../../engine/context.js";
import type { Exclusion } from "../../engine/eligibility.js";
import type { Policy } from "../../engine/policy.js";
import type { WindowRange } from "../../engine/schedule.js";
import { openWindow } from "../../engine/walk.js";
import { type Assets, assetsFromMoments, type Moments } from "../../estimate/assets.js";
import { checkNamedSymbols, warnOfSlips } from "../../plugins/resolve.js";
import { checkOneSource } from "../load-data.js";
import { prepareStudy } from "../prepare.js";
import { type DataSummary, summarizeData } from "../result-header.js";
import { loadSideData } from "../side-data.js";

/** Plain data, so that it can be sent to another thread. */
export type OneWindow =
  | { moments: Moments; context: Pick<BacktestContext, "side" | "seed" | "periodsPerYear">; riskFree: number }
  | { range: WindowRange; context: BacktestContext };

export interface LoadedWindow {
  window: OneWindow;
  /** Its dates and bars are the window's. */
  data: DataSummary;
  excluded: Exclusion[];
  warnings: Warning[];
}

/** Nothing is held yet. Valid within the enclosing workspace. */
export function openOneWindow(
  window: OneWindow,
  policy: Policy,
  warn: Warn,
): { assets: Assets; context: DecisionContext } {
  const { side, seed, periodsPerYear } = window.context;
  const assets =
    "moments" in window
      ? assetsFromMoments(window.moments, datedContext(side, "", window.riskFree, periodsPerYear))
      : openWindow(window.context, window.range).universeOf(policy).assets;
  return { assets, context: { seed, fundamentals: side.fundamentals, holdings: new Map(), warn } };
}

export async function loadOneWindow(
  config: OneWindowConfig,
  policies: readonly Policy[],
  control: RunContext,
): Promise<LoadedWindow> {
  checkOneSource(config);
  if (config.moments !== undefined) return loadMoments(config.moments, config, policies, control);
  const { data, context, schedule, excluded, warnings } = await prepareStudy(config, policies, control);
  const [range] = schedule.periods;
  const extent = { from: context.market.dates[range.first], bars: range.last - range.first + 1 };
  return {
    window: { context, range },
    data: { ...summarizeData(context, data.isSimulated), ...extent },
    excluded,
    warnings,
  };
}

async function loadMoments(
  given: NonNullable<OneWindowConfig["moments"]>,
  config: OneWindowConfig,
  policies: readonly Policy[],
  control: RunContext,
): Promise<LoadedWindow> {
  const needsDates = (
    [
      "from",
      "to",
      "lookback",
      "frequency",
      "simulate",
      "fundamentals",
      "benchmark",
      "factors",
      "currency",
      "universe",
    ] as const
  ).find((key) => config[key]);
  if (needsDates !== undefined)
    throw new InputError(`--${needsDates} needs prices, which --moments does not give. Leave it out.`);
  const { riskFree } = config;
  if (typeof riskFree === "string")
    throw new InputError("A series of rates needs dates, which --moments does not give. Give --risk-free a number.");
  const { readMoments } = await import("./moments-file.js");
  const moments = await readMoments(given, config.symbols && expandSymbols(config.symbols));
  const { seed, periodsPerYear = 1 } = config;
  const warnings = warnOfSlips(policies);
  const side = await loadSideData(config, policies, moments.symbols, control, warnings);
  checkNamedSymbols(policies, moments.symbols, side);
  return {
    window: {
      moments,
      context: { side, seed, periodsPerYear },
      riskFree: riskFree / periodsPerYear,
    },
    data: {
      symbols: moments.symbols,
      from: null,
      to: null,
      bars: 0,
      periodsPerYear,
      isSimulated: false,
      fingerprint: digestOf(moments),
    },
    excluded: [],
    warnings,
  };
}
