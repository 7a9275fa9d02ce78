// The other figures that a file gives for a symbol and date, beside the value that was asked for.
import { count } from "../../../common/text.js";
import type { Warning } from "../../../common/warning.js";
import { bestFor, type Role, roleOf } from "../cells/headings.js";
import { type DecimalMark, isMissing, parseNumber } from "../cells/numbers.js";
import type { Convention } from "../conventions.js";
import { type Cell, quoted } from "../grid.js";
import type { Companion, Companions, ReadRequest } from "../readings.js";
import type { Column } from "../table/choose-field.js";
import type { Series } from "../table/layout.js";
import type { Cursor } from "./cursor.js";
import { NumberList } from "./number-list.js";
import type { ValueReader } from "./value-reader.js";

const POWERS: Record<string, number> = { K: 3, M: 6, B: 9, T: 12 };
const TRADED: readonly (Role | undefined)[] = ["close", "price", "open", "high", "low"];

interface Figure {
  name: Companion;
  /** For each series that is read. */
  columns: (Column | undefined)[];
  /** Only a figure that the prices rest on is a reason to refuse the file. */
  isNeeded: boolean;
  values: NumberList<Float64Array>;
}

export class CompanionReader {
  readonly #figures: Figure[];
  readonly #hasSignedPrices: boolean;
  #unread = 0;
  #firstUnread = "";

  constructor(series: readonly Series[], { hasSignedPrices = false }: Convention, request: ReadRequest) {
    const { kind, companions = [], unadjusted, rebuildAdjusted } = request;
    const has = (role: Role, read: readonly (Role | undefined)[]) =>
      kind === "prices" &&
      !unadjusted &&
      series.some(({ field = "", fields = [] }) => read.includes(roleOf(field)) && bestFor([role], fields));
    const factor: Companion[] = has("splitFactor", TRADED) ? ["splitFactor"] : [];
    const checked: Companion[] = has("dividend", ["adjusted"]) ? ["close", "dividend", "capitalGain", "split"] : [];
    const needed = rebuildAdjusted ? [...factor, ...checked] : factor;
    this.#hasSignedPrices = hasSignedPrices;
    this.#figures = [...new Set([...companions, ...factor, ...checked])]
      .map((name) => ({
        name,
        columns: series.map(({ fields = [] }) => bestFor(name === "close" ? ["close", "price"] : [name], fields)),
        isNeeded: needed.includes(name),
        values: new NumberList(Float64Array),
      }))
      .filter(({ columns }) => columns.some(Boolean));
  }

  get columns(): number[] {
    return this.#figures.flatMap(({ columns }) => columns.flatMap((found) => found?.column ?? []));
  }

  /** `index` counts the series that are read. */
  read(row: Cursor, index: number, symbol: string, mark: DecimalMark, reader: ValueReader): void {
    for (const { name, columns, isNeeded, values } of this.#figures) {
      const found = columns[index];
      const known = found ? row.numbers[found.column] : Number.NaN;
      const cell = known >= 0 ? known : found ? row.cell(found.column) : "";
      const value = parseNumber(cell, mark) ?? abbreviated(cell, name, mark);
      const isBad = value === undefined ? !isMissing(cell) : name === "volume" && value < 0;
      if (found && isBad && isNeeded) reader.reject(row, found.column, symbol, found.heading);
      else if (found && isBad && this.#unread++ === 0)
        this.#firstUnread = `row ${row.number}: ${found.heading} is ${quoted(cell)}`;
      // An empty cell says that nothing was paid; only a missing column leaves that unknown.
      const absent = found && name === "dividend" ? 0 : Number.NaN;
      const usable = isBad || value === undefined ? absent : value;
      values.push(this.#hasSignedPrices ? Math.abs(usable) : usable);
    }
  }

  finish(): Companions | undefined {
    if (this.#figures.length === 0) return undefined;
    return Object.fromEntries(this.#figures.map(({ name, values }) => [name, values.toArray()]));
  }

  warnings(source: string): Warning[] {
    const message = `Read ${count(this.#unread, "figure")} beside the prices as missing. The first is in ${source}, ${this.#firstUnread}.`;
    return this.#unread === 0 ? [] : [{ code: "unread-figures", message }];
  }
}

/** A volume such as 1.2M. */
function abbreviated(cell: Cell, name: Companion, mark: DecimalMark): number | undefined {
  const power = name === "volume" && POWERS[String(cell).slice(-1)];
  const value = power ? parseNumber(String(cell).slice(0, -1).trim(), mark) : undefined;
  return value === undefined ? undefined : Math.round(value * 10 ** (power as number));
}
