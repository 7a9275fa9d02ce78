import { count, listSome } from "../../../common/text.js";
import type { Warning } from "../../../common/warning.js";
import { notADate } from "../cells/date-order.js";
import { spellingOf } from "../cells/date-spelling.js";
import { isMissing, isNumber } from "../cells/numbers.js";
import { type Grid, quoted, type Row, textAt } from "../grid.js";
import type { Header } from "./header.js";
import { WidthCheck } from "./width-check.js";

/** Text that starts as a date does, and so is a damaged date rather than a remark. */
const DAMAGED_DATE = /^\W?\d+([-/.]|$)(?! )|^\W?\d{4}\S|^\S{0,4}[-/.]\d\d?[-/.]\d/;
/** Yahoo's history page lists dividends and splits between the prices. */
export const EVENTS = ["Dividend", "Stock Split"];
const EVENT = new RegExp(`^[\\d.:/]+ (${EVENTS.join("|")})s?$`);
/** Averages are labelled by their years, as 1928-2023. */
const YEARS = /^(1[89]|20)\d\d ?[-–] ?(1[89]|20)\d\d$/;
/** Nasdaq puts the day's latest quote first, with a time in place of its date. */
const TIME = /^\d\d?:\d\d(:\d\d)?$/;
const MOST_TOTALS = 12;

/**
 * The rows below the header that have a date. Remarks, repeats of the header and a footer are passed over.
 * Any other row is an error, and so is one whose cells may have slipped into other columns.
 */
export function* datedRows(grid: Grid, rows: Iterable<Row>, header: Header, warnings: Warning[]): Generator<Row> {
  const { dateColumn } = header;
  const headerEnd = header.rows[header.rows.length - 1].number;
  const widths = new WidthCheck(grid, header);
  let undated: Row[] = [];
  let hasStarted = false;
  const refuse = (row: Row) => notADate(grid.name, { text: textAt(row, dateColumn), row: row.number });
  const hasFigures = (row: Row) => row.cells.some((cell, column) => column !== dateColumn && isNumber(cell));

  for (const row of rows) {
    if (row.number <= headerEnd) continue;
    const date = textAt(row, dateColumn);
    if (spellingOf(date) === undefined) {
      if (DAMAGED_DATE.test(date) && !YEARS.test(date)) throw refuse(row);
      if (!hasStarted && TIME.test(date)) {
        const message = `Left out row ${row.number} of ${grid.name}, which has a time and no date.`;
        warnings.push({ code: "ignored-rows", message });
      } else if (!isRemark(row, header) && undated.length < 1000) undated.push(row);
      continue;
    }
    if (undated.length > 0) {
      const stray = undated.find((other) => hasStarted || hasFigures(other));
      if (stray) throw refuse(stray);
      undated = [];
    }
    hasStarted = true;
    if (EVENT.test(textAt(row, dateColumn + 1)) && !hasFigures(row)) continue;
    widths.check(row);
    yield row;
  }
  warnings.push(...widths.finish());
  // Totals are few and are labelled in words. Anything more is data whose dates were not understood.
  const figured = undated.filter(hasFigures);
  const mayBeDate = (text: string) => /\d{4}|\d\D+\d/.test(text) && !YEARS.test(text);
  const unread = figured.find((row) => figured.length > MOST_TOTALS || mayBeDate(textAt(row, dateColumn)));
  if (unread) throw refuse(unread);
  const totals = figured.map((row) => `${row.number} (${quoted(row.cells.find((cell) => cell !== "") ?? "")})`);
  if (totals.length > 0) {
    const message = `Left out ${count(totals.length, "row")} without a date at the end of ${grid.name}: ${listSome(totals, 3)}.`;
    warnings.push({ code: "ignored-rows", message });
  }
}

function isRemark(row: Row, { rows }: Header): boolean {
  const filled = row.cells.filter((cell) => !isMissing(cell)).map(String);
  if (filled.length === 0 || filled[0].startsWith("# ")) return true;
  // A ticker alone in its row heads the table of another symbol.
  if (filled.length === 1 && !/\d|^[A-Z.^=-]+$/.test(filled[0])) return true;
  return rows.some((other) => row.cells.every((cell, column) => cell === (other.cells[column] ?? "")));
}
