// The single window that `optimize` and `frontier` solve, from prices or from given moments.
import { InputError } from "../../common/errors.js";
import { count } from "../../common/text.js";
import type { Warning } from "../../common/warning.js";
import { expandSymbols } from "../../data/cache/symbol-lists.js";
import { type Exclusion, listExclusions } from "../../engine/eligibility.js";
import type { Occasion } from "../../engine/policy.js";
import type { Span } from "../../engine/schedule.js";
import { type Course, openWindow } from "../../engine/walk.js";
import { type Assets, assetsFromMoments, type Moments } from "../../estimate/assets.js";
import type { OneWindowConfig } from "../config/schema.js";
import type { RunContext } from "../context.js";
import { courseOf, type DataSummary, digestOf, marketOf, summarizeData } from "../course.js";
import { checkOneSource, loadStudyData } from "../load-data.js";
import { exclusionWarnings, requireEligible } from "../warnings.js";

/** Plain data, so that it can be sent to another thread. */
export interface OneWindow {
  source: { moments: Moments } | { course: Course; span: Span };
  occasion: Omit<Occasion, "warn">;
}

export interface LoadedWindow {
  window: OneWindow;
  /** Its dates and bars are the window's. */
  data: DataSummary;
  excluded: Exclusion[];
  warnings: Warning[];
}

/** Valid within the enclosing workspace. */
export function assetsOf({ source }: OneWindow): Assets {
  return "moments" in source ? assetsFromMoments(source.moments) : openWindow(source.course, source.span).assets;
}

export async function loadOneWindow(config: OneWindowConfig, context: RunContext): Promise<LoadedWindow> {
  checkOneSource(config);
  if (config.moments !== undefined) return loadMoments(config.moments, config);
  const loaded = await loadStudyData(config, context);
  const { market, warnings: skipped } = marketOf(loaded.panel, config.lookback);
  const { dates } = market;
  const bars = config.lookback ?? dates.length;
  if (bars > dates.length) {
    throw new InputError(
      `Too little history: --lookback is ${bars}, and the data has ${count(dates.length, "bar")}. Shorten it.`,
    );
  }
  const { course, warnings: rhythm } = courseOf(market, config, loaded.fundamentals);
  const span = { first: dates.length - bars, last: dates.length - 1 };
  const excluded = listExclusions(market, [span], config.maxStale);
  requireEligible(excluded, market.symbols.length, 1, config.maxStale);
  const { seed, riskFree, periodsPerYear, fundamentals } = course;
  return {
    window: {
      source: { course, span },
      occasion: { date: dates[span.last], seed, riskFree, periodsPerYear, fundamentals },
    },
    data: { ...summarizeData(course, loaded.isSimulated), from: dates[span.first], bars },
    excluded,
    warnings: [...loaded.warnings, ...skipped, ...rhythm, ...exclusionWarnings(excluded, 1, config.maxStale)],
  };
}

async function loadMoments(path: string, config: OneWindowConfig): Promise<LoadedWindow> {
  const needsDates = (["from", "to", "lookback", "simulate", "fundamentals"] as const).find((key) => config[key]);
  if (needsDates !== undefined)
    throw new InputError(`--${needsDates} needs prices, which --moments does not give. Leave it out.`);
  const { readMomentsFile } = await import("./moments-file.js");
  const moments = await readMomentsFile(path, config.symbols && expandSymbols(config.symbols));
  const { seed, periodsPerYear = 1 } = config;
  return {
    window: {
      source: { moments },
      occasion: { date: "", seed, riskFree: config.riskFree / periodsPerYear, periodsPerYear, fundamentals: [] },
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
    warnings: [],
  };
}
