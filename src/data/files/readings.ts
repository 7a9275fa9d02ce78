import type { Warning } from "../../common/warning.js";
import type { FileOptions } from "./options.js";

/** A figure that a file may give beside the value that is read. */
export type Companion = "open" | "close" | "volume" | "dividend" | "capitalGain" | "split" | "splitFactor";
/** Each laid out like the file's values. A figure that no series of the file has is left out. */
export type Companions = Partial<Record<Companion, Float64Array>>;

/** What a file of values is read for. */
export interface WantedFigure {
  /** Its headings, in order of preference. */
  headings: readonly string[];
  /** A price is never it. */
  refusesPrices?: boolean;
  /** A gap would count as zero, so #N/A is an error and no gap. */
  hasNoGaps?: boolean;
  /** The headings of columns that are not read, but whose words may change its meaning. */
  asides?: readonly string[];
}

/** What a file of values says around its figures. */
export interface Margins {
  /** What stands between the figure's heading and its first value. */
  unit: string;
  /** Each text under the figure's `asides`, once. */
  asides: string[];
  isWorkbook?: boolean;
}

export interface ReadRequest extends FileOptions {
  kind: "prices" | "returns" | "values";
  figure?: WantedFigure;
  symbols?: readonly string[];
  /** The dates that will be used. A bad value outside them is read as missing. */
  from?: string;
  to?: string;
  unadjusted?: boolean;
  companions?: readonly Companion[];
  /** Symbols that are kept even without a value. */
  mayBeEmpty?: readonly string[];
}

/** The numbers of one file, in the file's order: not yet sorted, merged or judged. */
export interface Readings {
  source: string;
  /** Every symbol of the file, and those of them that were read. */
  offered: readonly string[];
  symbols: readonly string[];
  dates: readonly string[];
  /** Some are written as a year alone. */
  hasBareYears: boolean;
  margins?: Margins;
  /** For each row read, its number in the file and its index in `dates`. */
  rowNumbers: ArrayLike<number>;
  dateOfRow: ArrayLike<number>;
  /** In a long file, each row's index in `symbols`. Its rows hold one value; other rows hold one a symbol. */
  symbolOfRow?: ArrayLike<number>;
  values: Float64Array;
  companions?: Companions;
  /** The companion volume is money, not shares. */
  volumeIsValue?: boolean;
  /** The headings read, such as Adj Close. None in a wide file, whose headings are its symbols. */
  fields: string[];
  /** The values are known to be percentages, and have been made fractions. */
  percentSigns: boolean;
  /** Only some of the columns had % signs. */
  mixesPercent: boolean;
  notes: string[];
  warnings: Warning[];
}

export type Place = { row: number; symbol: string; date: string };

/** Where `values[index]` stands in its file. */
export function placeOf(readings: Readings, index: number): Place {
  const width = readings.symbolOfRow ? 1 : readings.symbols.length;
  const row = Math.floor(index / width);
  return {
    row: readings.rowNumbers[row],
    symbol: readings.symbols[readings.symbolOfRow?.[row] ?? index % width],
    date: readings.dates[readings.dateOfRow[row]],
  };
}
