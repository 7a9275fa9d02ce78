import { fold } from "../cells/headings.js";
import { type Grid, headOf, textAt } from "../grid.js";
import type { Margins } from "../readings.js";
import type { Header } from "./header.js";

/** `column` is the first that is read. The sheet is taken as it is, since a table may have lost its columns of words. */
export function marginsOf(
  sheet: Grid,
  { rows, sample }: Header,
  column: number,
  asides: readonly string[] = [],
): Margins {
  const head = headOf(sheet);
  const units = head.filter(({ number }) => number > rows[rows.length - 1].number && number < sample[0].number);
  const wanted = asides.map(fold);
  const columns = head
    .filter(({ number }) => number < sample[0].number)
    .flatMap(({ cells }) => [...cells.keys()].filter((at) => wanted.includes(fold(String(cells[at])))));
  const words = new Set<string>();
  if (columns.length > 0) for (const row of sheet.rows()) for (const at of columns) words.add(textAt(row, at));
  return { unit: units.map((row) => textAt(row, column)).join(" "), asides: [...words], isWorkbook: sheet.isWorkbook };
}
