import type { Warning } from "../../common/warning.js";
import type { Companion, Companions } from "./companions.js";
import type { FileOptions } from "./options.js";

export interface ReadRequest extends FileOptions {
  kind: "prices" | "returns" | "values";
  symbols?: readonly string[];
  unadjusted?: boolean;
  companions?: readonly Companion[];
}

/** The numbers of one file, in the file's order: not yet sorted, merged or judged. */
export interface Readings {
  source: string;
  /** Every symbol of the file, and those of them that were read. */
  offered: readonly string[];
  symbols: readonly string[];
  dates: readonly string[];
  /** For each row read, its number in the file and its index in `dates`. */
  rowNumbers: ArrayLike<number>;
  dateOfRow: ArrayLike<number>;
  /** In a long file, each row's index in `symbols`. Its rows hold one value; other rows hold one a symbol. */
  symbolOfRow?: ArrayLike<number>;
  values: Float64Array;
  companions?: Companions;
  /** The headings read, such as Adj Close. None in a wide file, whose headings are its symbols. */
  fields: string[];
  /** The values had percent signs, so their unit is known. */
  percentSigns: boolean;
  notes: string[];
  warnings: Warning[];
}

/** Where `values[index]` stands in its file. */
export function placeOf(readings: Readings, index: number): { row: number; symbol: string; date: string } {
  const width = readings.symbolOfRow ? 1 : readings.symbols.length;
  const row = Math.floor(index / width);
  return {
    row: readings.rowNumbers[row],
    symbol: readings.symbols[readings.symbolOfRow?.[row] ?? index % width],
    date: readings.dates[readings.dateOfRow[row]],
  };
}
