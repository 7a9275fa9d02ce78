// Dates that no single cell spells: they show only in a column as a whole, or are spread over several.
import { dateOfDay } from "../../../common/dates.js";
import { isPlainlyDate, spellingOf } from "../cells/date-spelling.js";
import { fold, roleOf } from "../cells/headings.js";
import { firstWithFigures } from "../cells/numbers.js";
import { DATE_PARTS } from "../conventions.js";
import { type Cell, type Grid, headOf, type Row, textAt, withRows } from "../grid.js";

const DAY = 86_400;
const YEAR_POINT_MONTH = /^([12]\d{3})[.,](0[1-9]|1[0-2]?)$/;

/** The same table, with such dates written as one cell spells them. A cell that does not fit stays, to be refused. */
export function withPlainDates(grid: Grid): Grid {
  const head = headOf(grid);
  const joined = withJoinedParts(grid, head);
  if (joined) return joined;
  const rewrites = candidateColumns(head).flatMap(({ column, below }) => {
    const texts = head.flatMap((row) =>
      row.number > below && /^-?\d/.test(textAt(row, column)) ? textAt(row, column) : [],
    );
    const rewrite = yearPointMonth(texts) ?? unixTimes(texts);
    return rewrite ? [{ column, below, ...rewrite }] : [];
  });
  if (rewrites.length === 0) return grid;
  const rewritten = withRows(grid, function* () {
    let previous: Row | undefined;
    for (const row of grid.rows()) {
      const cells = [...row.cells];
      for (const { column, below, dateOf } of rewrites) {
        if (row.number > below && column < cells.length)
          cells[column] = dateOf(textAt(row, column), previous && textAt(previous, column)) ?? cells[column];
      }
      previous = row;
      yield { number: row.number, cells };
    }
  });
  return { ...rewritten, notes: [...(grid.notes ?? []), ...new Set(rewrites.map(({ note }) => note))] };
}

/** Those headed as dates, and the first if nothing heads it. */
function candidateColumns(head: readonly Row[]): { column: number; below: number }[] {
  const first = firstWithFigures(head);
  const found = new Map<number, number>();
  if (first === 0 || (first > 0 && textAt(head[first - 1], 0) === "")) found.set(0, head[first].number - 1);
  for (const row of head.slice(0, first + 1)) {
    for (const column of row.cells.keys()) if (roleOf(textAt(row, column)) === "date") found.set(column, row.number);
  }
  return [...found].map(([column, below]) => ({ column, below }));
}

interface Rewrite {
  dateOf(text: string, previous?: string): string | undefined;
  note: string;
}

/** 1871.01 is January, and 1871.1 is October after a spreadsheet has dropped its zero. Fractions of years pass .12. */
function yearPointMonth(texts: readonly string[]): Rewrite | undefined {
  if (!texts.every((text) => YEAR_POINT_MONTH.test(text)) || !texts.some((text) => /[.,]\d\d$/.test(text))) return;
  return {
    dateOf: (text) => text.replace(YEAR_POINT_MONTH, (_, year, month) => `${year}-${month.padEnd(2, "0")}`),
    note: "Read dates such as 1871.01 as year and month.",
  };
}

/** Near 1970 a Unix time looks like any number. Its steps of whole days give it away, and tell its unit. */
function unixTimes(texts: readonly string[]): Rewrite | undefined {
  const isWhole = (text: string) => /^-?\d+(\.0+)?$/.test(text);
  // Weeks written as DDMMYYYY are 7,000,000 apart, which is 81 days of seconds.
  if (!texts.every(isWhole) || texts.every((text) => /^\d{3,4}(19|20)\d\d$/.test(text))) return;
  const times = [...new Set(texts.map(Number))].sort((a, b) => a - b);
  const steps = times.slice(1).map((time, i) => time - times[i]);
  const step = steps.sort((a, b) => a - b)[(steps.length - 1) >> 1];
  const unit = [1, 1e3, 1e6, 1e9].find((perSecond) => {
    const days = step / perSecond / DAY;
    return days > 0.9 && days < 367 && Math.abs(days - Math.round(days)) < 1.01 / 24;
  });
  if (unit === undefined) return;
  const dateOf = (text: string, previous = text) => {
    const seconds = Number(text) / unit;
    // A small number far from the row before is a stray figure, not a day in 1970.
    const isStray = Math.abs(seconds) < 1e7 && Math.abs(seconds - Number(previous) / unit) > 400 * DAY;
    return isWhole(text) && !isStray && Math.abs(seconds) < 1e10 ? dateOfDay(Math.floor(seconds / DAY)) : undefined;
  };
  return { dateOf, note: "Read Unix times as dates in UTC." };
}

function withJoinedParts(grid: Grid, head: readonly Row[]): Grid | undefined {
  const first = firstWithFigures(head);
  if (first < 1) return;
  const [header, sample] = [head[first - 1], head[first]];
  const folded = header.cells.map((cell) => fold(String(cell)));
  const [year, month, quarter, day] = Object.values(DATE_PARTS).map((words) =>
    folded.findIndex((h) => words.includes(h)),
  );
  const parts = (month >= 0 ? [month, day] : [quarter]).filter((column) => column >= 0);
  const isWholeDate = (cell: Cell, column: number) =>
    isPlainlyDate(String(cell)) ||
    (column !== year && roleOf(textAt(header, column)) === "date" && spellingOf(String(cell)) !== undefined);
  if (!/^\d{4}$/.test(textAt(sample, year)) || parts.length === 0 || sample.cells.some(isWholeDate)) return;

  const dateOf = (row: Row) => {
    const texts = [year, ...parts].map((column) => textAt(row, column).replace(/\.0+$/, ""));
    if (!/^\d/.test(texts[0]) && texts.slice(1).every((text) => text === "")) return texts[0];
    return month < 0 ? `${texts[0]}Q${texts[1].replace(/^Q/i, "")}` : texts.join("-").replace(/-M(?=\d)/, "-");
  };
  const isHeader = (row: Row) => textAt(row, year) === textAt(header, year);
  const spent = [month, quarter, day];
  return withRows(grid, function* () {
    for (const row of grid.rows()) {
      if (row.number < header.number) continue;
      const date = isHeader(row) ? "Date" : dateOf(row);
      yield { ...row, cells: row.cells.map((cell, at) => (at === year ? date : spent.includes(at) ? "" : cell)) };
    }
  });
}
