import { InputError } from "../../common/errors.js";
import { LIMITS } from "./limits.js";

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
  /** Whether commas or spaces separate the cells and no number is quoted, as when a program writes with a decimal point. */
  hasBareNumbers(): boolean;
  /** Spaces separate the cells, so an empty one leaves no trace. */
  isSpaced?: boolean;
  isWorkbook?: boolean;
  /** The code page that was taken for a text that is not Unicode. */
  assumedEncoding?: string;
  /** The bytes that the rows come from unchanged, if they are delimited UTF-8. */
  text?: PlainText;
  /** The symbol that the file gives apart from its table. */
  symbol?: string;
  /** For the user, on how the cells were made. */
  notes?: string[];
}

export interface PlainText {
  bytes: Buffer;
  delimiter: string;
}

/** The same file, seen as other rows. */
export function withRows(grid: Grid, rows: () => Iterable<Row>): Grid {
  return { ...grid, rows, text: undefined };
}

/** A table of a format that stores its cells apart, with its first row numbered `first`. */
export function storedGrid(name: string, first: number, cellsOfRows: () => Iterable<Cell[]>): Grid {
  return {
    name,
    hasBareNumbers: () => true,
    *rows() {
      let number = first;
      for (const cells of cellsOfRows()) {
        if (cells.some((cell) => cell !== "")) yield { number, cells };
        number++;
      }
    },
  };
}

/** A stored number or text as a cell. */
export function cellOf(value: unknown): Cell {
  if (typeof value === "number" || typeof value === "bigint") return Number.isNaN(value) ? "" : Number(value);
  const text = typeof value === "object" && value !== null ? "[a list or object]" : String(value ?? "");
  return text.trim().slice(0, LIMITS.cellLength);
}

/** Without spaces around it, invisible marks, or the `="0005"` that keeps Excel from dropping zeros. */
export function cleanCell(cell: string): string {
  if (cell.length > LIMITS.cellLength) return cleanCell(cell.trim().slice(0, LIMITS.cellLength));
  const first = cell.charCodeAt(0);
  const last = cell.charCodeAt(cell.length - 1);
  if (cell === "" || (first > 32 && first < 127 && first !== 61 && last > 32 && last < 127)) return cell;
  return cell
    .replace(/[\u200b\u200e\u200f]/g, "")
    .trim()
    .replace(/^="(.*)"$/, "$1");
}

export const HEAD_ROWS = 200;
const HEAD_CELLS = 200_000;
const heads = new WeakMap<Grid["rows"], Row[]>();

/** The first rows: enough to find the header and see what each column holds. */
export function headOf(grid: Grid): Row[] {
  const known = heads.get(grid.rows);
  if (known) return known;
  const head: Row[] = [];
  let cells = 0;
  for (const row of grid.rows()) {
    cells += row.cells.length;
    if (head.push(row) === HEAD_ROWS || (cells > HEAD_CELLS && head.length >= 12)) break;
  }
  heads.set(grid.rows, head);
  return head;
}

export function textAt(row: Row, column: number): string {
  return String(row.cells[column] ?? "");
}

export function rowFault(source: string, row: number, fault: string): InputError {
  return new InputError(`${source}, row ${row}: ${fault}.`);
}

/** A cell in quotes for a message, cut if it is long. */
export function quoted(cell: Cell, most = 40): string {
  const text = String(cell);
  return `"${text.length > most ? `${text.slice(0, most - 3)}...` : text}"`;
}

/** A piece cut from a string keeps the whole string alive, and in the end the whole file. A copy does not. */
export function detached(text: string): string {
  // V8 copies a short piece by itself.
  return text.length < 13 ? text : Buffer.from(text, "utf16le").toString("utf16le");
}
