// The other figures that a file gives for a symbol and date, beside the value that was asked for.
import type { Column } from "./choose-field.js";
import { type DecimalChoice, whyNotNumber } from "./decimal-mark.js";
import { type Cell, quoted, type Row, rowFault } from "./grid.js";
import { bestFor, type Role } from "./headings.js";
import { NumberList } from "./number-list.js";
import { isMissing, parseNumber } from "./numbers.js";

/** The headings that may stand for each figure, likeliest first. */
const ROLES = {
  open: ["open"],
  close: ["close", "price"],
  volume: ["volume"],
} satisfies Record<string, Role[]>;

export type Companion = keyof typeof ROLES;
/** Each laid out like the file's values. A figure that no series of the file has is left out. */
export type Companions = Partial<Record<Companion, Float64Array>>;

const POWERS: Record<string, number> = { K: 3, M: 6, B: 9, T: 12 };

export class CompanionReader {
  readonly #source: string;
  readonly #figures: { name: Companion; columns: (Column | undefined)[]; values: NumberList<Float64Array> }[];

  /** `fields` has, for each series that is read, the columns that describe it. */
  constructor(source: string, wanted: readonly Companion[], fields: readonly (readonly Column[])[]) {
    this.#source = source;
    this.#figures = [...new Set(wanted)]
      .map((name) => ({ name, columns: fields.map((columns) => bestFor(ROLES[name], columns)) }))
      .filter(({ columns }) => columns.some(Boolean))
      .map((figure) => ({ ...figure, values: new NumberList(Float64Array) }));
  }

  get columns(): number[] {
    return this.#figures.flatMap(({ columns }) => columns.flatMap((found) => found?.column ?? []));
  }

  read(row: Row, decimal: DecimalChoice): void {
    for (const { name, columns, values } of this.#figures) {
      for (const found of columns) values.push(found ? this.#valueAt(row, found, name, decimal) : Number.NaN);
    }
  }

  finish(): Companions | undefined {
    if (this.#figures.length === 0) return undefined;
    return Object.fromEntries(this.#figures.map(({ name, values }) => [name, values.toArray()]));
  }

  #valueAt(row: Row, { column, heading }: Column, name: Companion, decimal: DecimalChoice): number {
    const cell = row.cells[column] ?? "";
    const value = parseNumber(cell, decimal.mark) ?? (name === "volume" ? abbreviated(cell, decimal) : undefined);
    if (value === undefined && isMissing(cell)) return Number.NaN;
    if (value !== undefined && !(name === "volume" && value < 0)) return value;
    const fault = value === undefined ? whyNotNumber(cell, decimal) : "below zero. Correct it, or leave the cell empty";
    throw rowFault(this.#source, row.number, `${heading} is ${quoted(cell)}, ${fault}`);
  }
}

/** A volume such as 1.2M. */
function abbreviated(cell: Cell, { mark }: DecimalChoice): number | undefined {
  const power = POWERS[String(cell).slice(-1)];
  const value = power ? parseNumber(String(cell).slice(0, -1).trim(), mark) : undefined;
  return value === undefined ? undefined : Math.round(value * 10 ** power);
}
