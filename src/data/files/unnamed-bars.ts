import { InputError } from "../../common/errors.js";
import type { Readings } from "./readings.js";

/**
 * Catches one asset's bars under headings in a language that is not known. An open and a close keep changing places,
 * and both always lie between a low and a high. Four assets do not.
 */
export function refuseUnnamedBars({ source, symbols, values, dateOfRow }: Readings): void {
  const width = symbols.length;
  const rows = Math.min(dateOfRow.length, 250);
  if (width < 4 || width > 12 || rows < 15) return;
  const rowsAbove = symbols.map((_, a) =>
    symbols.map((_, b) => {
      let above = 0;
      for (let row = 0; row < rows; row++) if (values[row * width + a] > values[row * width + b]) above++;
      return above;
    }),
  );
  const bounds = (high: number, low: number) => rowsAbove[low][high] === 0 && rowsAbove[high][low] > rows / 4;
  const touches = (a: number, b: number) => Math.abs(values[a] / values[b] - 1) < 0.2;
  const swaps = (a: number, b: number) => {
    const isAbove = (row: number) => values[row * width + a] > values[row * width + b];
    return Array.from({ length: rows - 1 }, (_, row) => isAbove(row) !== isAbove(row + 1)).filter(Boolean).length;
  };
  const columns = [...symbols.keys()];
  for (const a of columns) {
    for (const b of columns.slice(a + 1)) {
      const high = columns.find((c) => bounds(c, a) && bounds(c, b) && touches(c, a));
      const low = columns.find((c) => bounds(a, c) && bounds(b, c) && touches(c, a));
      if (high === undefined || low === undefined || swaps(a, b) < 0.3 * rows) continue;
      throw new InputError(
        `${source} looks like one asset's open, high, low and close: ${symbols[a]} and ${symbols[b]} always lie between ${symbols[low]} and ${symbols[high]}. Name the close with --column, or list the assets with --symbols.`,
      );
    }
  }
}
