import { InputError } from "../../common/errors.js";

/** Trimmed text, or a number that a workbook stores as one. */
export type Cell = string | number;

export interface Row {
  /** Counted from 1, as a spreadsheet shows it. */
  number: number;
  cells: Cell[];
}

/** A text table or a sheet, as cells that mean nothing yet. */
export interface Grid {
  name: string;
  /** The rows that are not empty. It may be called again, and holds only a few rows of a text file at a time. */
  rows(): Iterable<Row>;
  /** Commas separate the cells and no number is quoted, as when a program writes with a decimal point. */
  bareCommas: boolean;
  /** The text is not Unicode, and Windows-1252 was taken for its code page. */
  codePageAssumed: boolean;
}

const HEAD_ROWS = 200;
const HEAD_CELLS = 200_000;

/** The first rows: enough to find the header and see what each column holds. */
export function headOf(grid: Grid): Row[] {
  const head: Row[] = [];
  let cells = 0;
  for (const row of grid.rows()) {
    cells += row.cells.length;
    if (head.push(row) === HEAD_ROWS || (cells > HEAD_CELLS && head.length >= 12)) break;
  }
  return head;
}

export function textAt(row: Row, column: number): string {
  return String(row.cells[column] ?? "");
}

export function rowFault(source: string, row: number, fault: string): InputError {
  return new InputError(`${source}, row ${row}: ${fault}.`);
}

/** A cell in quotes for a message, cut if it is long. */
export function quoted(cell: Cell): string {
  const text = String(cell);
  return `"${text.length > 40 ? `${text.slice(0, 37)}...` : text}"`;
}

/** A piece cut from a string keeps the whole string alive, and in the end the whole file. A copy does not. */
export function detached(text: string): string {
  return Buffer.from(text, "utf16le").toString("utf16le");
}
