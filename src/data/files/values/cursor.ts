import { type Cell, detached, type Row } from "../grid.js";
import { LIMITS } from "../limits.js";

/** The dated rows of a table, one at a time. The scanner is one, and makes a string only of a cell that is asked for. */
export interface Cursor {
  /** Moves to the next row, if there is one. */
  next(): boolean;
  /** The row's number in the file, and how many rows there are, or 0 if that is not known. */
  number: number;
  length: number;
  cell(column: number): Cell;
  /** Each cell's number if it is known without parsing the cell, and otherwise NaN. */
  numbers: Float64Array;
  /** True only if the cell is this text. */
  holds(column: number, text: string): boolean;
}

export function cursorOver(rows: Iterable<Row>, width: number): Cursor {
  const iterator = rows[Symbol.iterator]();
  let cells: Cell[] = [];
  return {
    number: 0,
    length: 0,
    next() {
      const { done, value: row } = iterator.next();
      if (!done) [this.number, cells] = [row.number, row.cells];
      return !done;
    },
    cell: (column) => cells[column] ?? "",
    numbers: new Float64Array(width).fill(Number.NaN),
    holds: (column, text) => cells[column] === text,
  };
}

/** For a column of dates or symbols: asks `indexOf` about a text when it first appears, and remembers the answer. */
export function indexByText(row: Cursor, column: number, indexOf: (text: string) => number): () => number {
  const texts: string[] = [];
  const indices: number[] = [];
  const places = new Map<string, number>();
  /** Of the text in the row before, if it had appeared earlier. */
  let place: number | undefined;
  return () => {
    // In a sorted file a text repeats, or follows the one that it followed before. That saves making a string of it.
    if (place !== undefined && row.holds(column, texts[place])) return indices[place];
    if (place !== undefined && place + 1 < texts.length && row.holds(column, texts[place + 1])) return indices[++place];
    const text = detached(String(row.cell(column)));
    place = places.get(text);
    if (place !== undefined) return indices[place];
    const index = indexOf(text);
    if (texts.length === LIMITS.columns) return index;
    places.set(text, texts.length);
    texts.push(text);
    indices.push(index);
    return index;
  };
}
