import { InputError } from "../../common/errors.js";
import { withThousands } from "../../common/text.js";

export const MEGABYTE = 1_000_000;

export const LIMITS = {
  /** One file, before and after decompression. */
  bytes: 2000 * MEGABYTE,
  /** JSON, or a workbook after decompression. Their cells, and Parquet's, are all held at once, unlike a CSV file's. */
  storedBytes: 250 * MEGABYTE,
  storedCells: 50_000_000,
  /** A table that is read whole, such as holdings or fundamentals. */
  recordCells: 10_000_000,
  lineBytes: 16 * MEGABYTE,
  /** Longer text is prose, and is cut here so that no pattern runs long on it. */
  cellLength: 500,
  numberLength: 100,
  columns: 200_000,
  symbols: 50_000,
  dates: 100_000,
  /** Dates times symbols. */
  cells: 200_000_000,
};

export function tooLarge(what: string, limit: number, wayOut = "Split it, or keep only what you need"): InputError {
  return overLimit(what, limit / MEGABYTE, "MB", wayOut);
}

export function overLimit(source: string, limit: number, unit: string, wayOut: string): InputError {
  return new InputError(`${source} is over the limit of ${withThousands(limit)} ${unit}. ${wayOut}.`);
}

export function checkColumnCount(source: string, columns: number): void {
  if (columns > LIMITS.columns) throw overLimit(source, LIMITS.columns, "columns", "Split it");
}

export function checkStoredCells(source: string, cells: number, wayOut = "Split it, or save it as CSV"): void {
  if (cells > LIMITS.storedCells) throw overLimit(source, LIMITS.storedCells, "cells", wayOut);
}

export function checkPanelSize(source: string, dates: number, symbols: number): void {
  if (symbols > LIMITS.symbols) throw overLimit(source, LIMITS.symbols, "symbols", "Pick some with --symbols");
  if (dates > LIMITS.dates) throw overLimit(source, LIMITS.dates, "dates", "Keep one row a day for each symbol");
  if (dates * symbols > LIMITS.cells)
    throw overLimit(source, LIMITS.cells, "dates times symbols", "Pick some with --symbols");
}
