import type { DateCell } from "./date-order.js";
import { keptText } from "./date-spelling.js";
import { detached, quoted, type Row, rowFault, textAt } from "./grid.js";
import type { Header } from "./header.js";
import { symbolIn } from "./headings.js";
import { countsRows, type Layout } from "./layout.js";
import { checkPanelSize, LIMITS } from "./limits.js";
import { NumberList } from "./number-list.js";
import { isNumber } from "./numbers.js";
import type { Readings } from "./readings.js";
import type { ValueReader } from "./value-reader.js";

export interface Job {
  source: string;
  rows: Iterable<Row>;
  calendar: RowDates;
  reader: ValueReader;
  /** Called with each row whose values are kept. */
  alsoRead(row: Row): void;
  wanted: ReadonlySet<string> | undefined;
}

type Body = Pick<Readings, "offered" | "symbols" | "values" | "symbolOfRow">;

export function readWide(
  { source, rows, calendar, reader, alsoRead, wanted }: Job,
  header: Header,
  layout: Layout,
  series: Layout["series"],
): Body {
  const unnamed = wanted ? [] : unnamedColumns(header, layout);
  const values = new NumberList(Float64Array);
  let count = 0;
  for (const row of rows) {
    checkPanelSize(source, ++count, series.length);
    refuseUnnamedValues(source, row, unnamed);
    calendar.keep(row);
    for (const { column, symbol } of series) values.push(reader.read(row, column, symbol));
    alsoRead(row);
  }
  const symbolsOf = (list: Layout["series"]) => list.map(({ symbol }) => symbol);
  return { offered: symbolsOf(layout.series), symbols: symbolsOf(series), values: values.toArray() };
}

export function readLong(
  { source, rows, calendar, reader, alsoRead, wanted }: Job,
  symbolColumn: number,
  valueColumn: number,
): Body {
  const offered = new Set<string>();
  const indices = new Map<string, number>();
  const values = new NumberList(Float64Array);
  const symbolOfRow = new NumberList(Int32Array);
  for (const row of rows) {
    const symbol = symbolIn(textAt(row, symbolColumn));
    if (symbol === "") throw rowFault(source, row.number, "the symbol is missing. Fill it in, or remove the row");
    if (!offered.has(symbol) && offered.size < LIMITS.columns) offered.add(detached(symbol));
    if (!indices.has(symbol) && (wanted?.has(symbol) ?? true)) indices.set(detached(symbol), indices.size);
    const index = indices.get(symbol);
    // The dates of other symbols still help to tell day from month.
    if (index === undefined) calendar.indexOf(row);
    else {
      calendar.keep(row);
      symbolOfRow.push(index);
      values.push(reader.read(row, valueColumn, symbol));
      alsoRead(row);
    }
    checkPanelSize(source, calendar.cells.length, indices.size);
  }
  const symbols = [...indices.keys()];
  return {
    offered: [...new Set([...offered, ...symbols])],
    symbols,
    values: values.toArray(),
    symbolOfRow: symbolOfRow.toArray(),
  };
}

/** Each distinct text of a date once, to be read when the whole file has been seen, and which row has which. */
export class RowDates {
  readonly cells: DateCell[] = [];
  readonly rowNumbers = new NumberList(Int32Array);
  readonly dateOfRow = new NumberList(Int32Array);
  readonly #indices = new Map<string, number>();
  readonly #column: number;

  constructor(column: number) {
    this.#column = column;
  }

  indexOf(row: Row): number {
    const known = this.#indices.get(textAt(row, this.#column));
    if (known !== undefined) return known;
    const text = keptText(textAt(row, this.#column));
    this.#indices.set(text, this.cells.length);
    return this.cells.push({ text, row: row.number }) - 1;
  }

  keep(row: Row): void {
    this.dateOfRow.push(this.indexOf(row));
    this.rowNumbers.push(row.number);
  }
}

/** In a wide file, the columns between the named ones that have no name themselves. */
function unnamedColumns(header: Header, { series }: Layout): number[] {
  if (series.some(({ field }) => field !== undefined)) return [];
  const isUnnamed = (column: number) => header.headings[column] === "" && column !== header.dateColumn;
  return [...header.headings.keys()].filter((column) => isUnnamed(column) && !countsRows(header, column));
}

function refuseUnnamedValues(source: string, row: Row, unnamed: readonly number[]): void {
  for (const column of unnamed) {
    const cell = row.cells[column] ?? "";
    if (cell === "" || !isNumber(cell)) continue;
    throw rowFault(
      source,
      row.number,
      `${quoted(cell)} is in column ${column + 1}, which has no name. Head it with its symbol, or remove it`,
    );
  }
}
