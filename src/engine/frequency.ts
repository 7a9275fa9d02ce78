// Weekly and slower bars: making them from daily ones, and lining up series whose dates are stamped differently.
import { dayNumber, FREQUENCIES, type Frequency, PERIODS_IN_A_YEAR, periodOf } from "../common/dates.js";
import { InputError } from "../common/errors.js";
import { listSome } from "../common/text.js";
import type { Warning } from "../common/warning.js";
import { mapFields, type Panel, type PanelField, paidOut, yieldOf } from "../data/panel.js";
import { frequencyOf } from "./bars.js";

/** Resamples to the given frequency or, if no series is daily, to that of the fastest. Slower series draw a warning. */
export function alignFrequency(panel: Panel, given?: Frequency): { panel: Panel; warnings: Warning[] } {
  if (given === undefined && !panel.prices.includes(Number.NaN)) return { panel, warnings: [] };
  const own = frequenciesIn(panel);
  const fastest = own.includes(undefined) ? undefined : FREQUENCIES.find((frequency) => own.includes(frequency));
  if (given && fastest && isSlower(fastest, given))
    throw new InputError(`--frequency ${given} is faster than the prices, which are ${fastest}. Leave it out.`);
  const frequency = given ?? fastest;
  const slower = panel.symbols.filter((_, column) => isSlower(own[column], frequency));
  const slowest = FREQUENCIES.findLast((one) => own.includes(one));
  const message = `${listSome(slower)} ${slower.length > 1 ? "have" : "has"} fewer prices than the bars, which distorts risk figures and delays trades. Pass --frequency ${slowest}.`;
  return {
    panel: frequency ? resample(panel, frequency) : panel,
    warnings: slower.length > 0 ? [{ code: "mixed-frequencies", message, symbols: slower }] : [],
  };
}

/** Undefined stands for daily. */
export function isSlower(frequency: Frequency | undefined, other: Frequency | undefined): boolean {
  return frequency !== undefined && (other === undefined || PERIODS_IN_A_YEAR[frequency] < PERIODS_IN_A_YEAR[other]);
}

function frequenciesIn({ dates, symbols, prices }: Panel): (Frequency | undefined)[] {
  const days = dates.map(dayNumber);
  return symbols.map((_, column) => {
    const own: number[] = [];
    for (let row = 0, daily = 0; row < days.length; row++) {
      if (Number.isNaN(prices[row * symbols.length + column])) continue;
      // A slower frequency needs three quarters of the gaps, so the rest of the series cannot change the answer.
      if (days[row] - own[own.length - 1] === 1 && ++daily > days.length / 4) return undefined;
      own.push(days[row]);
    }
    return frequencyOf(own);
  });
}

/** How a period's value takes in one more day's. */
const COMBINE: Record<PanelField, (soFar: number, next: number) => number> = {
  prices: (_, next) => next,
  localPrices: (_, next) => next,
  opens: (first) => first,
  dollarVolumes: (total, next) => total + next,
  yields: (total, next) => total + next,
};

/** One row a period, dated by its last price. */
function resample(panel: Panel, frequency: Frequency): Panel {
  const width = panel.symbols.length;
  const dates: string[] = [];
  const targets = panel.dates.map((date, row) => {
    if (panel.prices.subarray(row * width, (row + 1) * width).every(Number.isNaN)) return -1;
    if (dates.length > 0 && periodOf(date, frequency) === periodOf(dates[dates.length - 1], frequency)) dates.pop();
    return dates.push(date) - 1;
  });
  // Distributions add up as money, since the price moves within the period.
  const paid = panel.yields?.map((own, at) => own && paidOut(own, panel.prices[at]));
  const fields = mapFields({ ...panel, yields: paid }, (values, field) => {
    const combined = new Float64Array(dates.length * width).fill(Number.NaN);
    targets.forEach((target, row) => {
      for (let column = 0; target >= 0 && column < width; column++) {
        const [at, value] = [target * width + column, values[row * width + column]];
        if (!Number.isNaN(value))
          combined[at] = Number.isNaN(combined[at]) ? value : COMBINE[field](combined[at], value);
      }
    });
    return combined;
  });
  const yields = fields.yields?.map((total, at) => total && yieldOf(total, fields.prices[at]));
  return { ...panel, dates, ...fields, ...(yields && { yields }) };
}
