import { InputError } from "../../common/errors.js";
import { count, didYouMean, listSome } from "../../common/text.js";
import type { Warning } from "../../common/warning.js";
import { isPlainlyDate } from "../files/cells/date-spelling.js";
import { chooseDecimalMark } from "../files/cells/decimal-mark.js";
import { symbolIn } from "../files/cells/headings.js";
import { hasCurrency, isMissing, isNumber, isPercent } from "../files/cells/numbers.js";
import { type Grid, quoted, type Row, rowFault, textAt } from "../files/grid.js";
import type { FileOptions } from "../files/options.js";
import { BROKER_WORDS, findPositionTables, HOLDINGS, type PositionTable } from "./position-tables.js";
import { isUnits, numberAt, openRecords, refuseScaled, requiredBy } from "./records.js";
import { type SideOptions, withChoices } from "./role.js";
import { spellingAmong } from "./spelling.js";
import { stillHeld } from "./still-held.js";

export interface HoldingsFile {
  /** The symbols of which any shares are held, as the file spells them. */
  named: string[];
  /** Refuses a holding of anything else. */
  of(symbols: readonly string[]): Holdings;
}

export interface Holdings {
  /** In the order of the symbols asked for. */
  shares: Float64Array;
  /** If the file lists any, with money-market funds that have no prices and unsettled trades. */
  cash?: number;
  warnings: Warning[];
  notes: string[];
}

/** A row of a table of positions. */
interface Line {
  row: Row;
  symbol: string;
  /** NaN if it has none. */
  quantity: number;
  /** Read only when it is needed. */
  value(): number;
  /** A summary stands for the other rows of its symbol. */
  level: "summary" | "lot" | undefined;
}

/** Reads a list of symbols and quantities, or a broker's export of positions. Rows of one symbol add up. */
export function readHoldings(path: string, options: SideOptions): Promise<HoldingsFile> {
  return withChoices(path, HOLDINGS.name, options, async (chosen) => {
    const { grid, rows } = await openRecords(path, HOLDINGS, chosen);
    const { tables, cash, warnings } = findPositionTables(grid, rows, requiredBy(HOLDINGS, chosen));
    const all = tables.flatMap((table) => table.rows);
    const numberIn = numberReader(grid, cash ? [...all, cash.row] : all, { decimal: chosen.decimal });
    const stated = cash ? [numberIn(cash.row, cash.column, "Cash")] : [];
    const lines = tables.flatMap((table) => linesIn(grid.name, table, numberIn));
    return {
      named: [...new Set(lines.flatMap((line) => (line.quantity && !isCash(line) ? line.symbol : [])))],
      of: (symbols) => holdingsOf(grid.name, lines, symbols, [...stated], [...warnings]),
    };
  });
}

/** Adds to `amounts`, of cash, and to `warnings`. */
function holdingsOf(
  source: string,
  lines: readonly Line[],
  symbols: readonly string[],
  amounts: number[],
  warnings: Warning[],
): Holdings {
  const linesOf = symbols.map((): Line[] => []);
  const columns = new Map(symbols.map((symbol, column) => [symbol, column]));
  const spell = spellingAmong(symbols);
  for (const line of lines) {
    const { row, symbol, quantity } = line;
    // "Cash" is not the ticker CASH in another case.
    const column = columns.get(/^cash$/i.test(symbol) ? symbol : spell(symbol));
    if (column !== undefined && !Number.isNaN(quantity)) linesOf[column].push(line);
    else if (BROKER_WORDS.total.test(symbol) || (BROKER_WORDS.totalValue.test(symbol) && !quantity)) continue;
    else if (isCash(line)) amounts.push(line.value() || quantity || 0);
    else if (column === undefined && isHeading(row, symbol)) continue;
    else if (Number.isNaN(quantity))
      throw rowFault(source, row.number, `${symbol} has no quantity. Write 0 if none is held`);
    else if (quantity !== 0) {
      const hint =
        didYouMean(symbol, symbols) ||
        " Add it to the prices, the cache or --symbols, remove the row, or give cash with --cash.";
      throw new InputError(`${source}, row ${row.number}: there are no prices for ${symbol}.${hint}`);
    }
  }
  const doubtful = symbols.filter((_, column) => mayHaveOwnTotal(linesOf[column]));
  if (doubtful.length > 0) {
    const message = `In ${source}, one row of ${listSome(doubtful)} is the sum of its other rows, and all were added up. If it is their total, remove it.`;
    warnings.push({ code: "added-holdings", message });
  }
  const cash = amounts.length > 0 ? Math.round(100 * amounts.reduce((a, b) => a + b)) / 100 : undefined;
  const shares = Float64Array.from(linesOf, (own) => sharesIn(source, own));
  const held = symbols.flatMap((symbol, column) => (shares[column] === 0 ? [] : `${shares[column]} ${symbol}`));
  const summary = `${count(held.length, "holding")}${held.length > 0 ? `, in shares: ${listSome(held)}` : ""}.`;
  return { shares, cash, warnings, notes: [summary] };
}

/** Words or an account's number, alone in their row. A short name may be a ticker that has lost its quantity. */
function isHeading({ cells }: Row, text: string): boolean {
  const isAlone = cells.filter((cell) => !isMissing(cell)).length === 1;
  const mayBeHolding = /[;|\t]|^\S{1,8} +-?[\d.,]{1,6}$|^(\S{1,5}|[A-Z\d^]{1,6}[-.=][A-Z]{1,4})$/.test(text);
  return isAlone && (BROKER_WORDS.section.test(text) || !mayBeHolding);
}

/** Money or a share of the account in place of a number of shares would size every order wrongly. */
function refuseOtherUnit(source: string, row: Row, text: string): void {
  if (!isPercent(text) && !hasCurrency(text)) return;
  const unit = hasCurrency(text) ? "money" : "a share of the account";
  const wayOut = "Give the number of shares of each holding, or name their column with --column";
  throw rowFault(source, row.number, `${quoted(text)} is ${unit}, not a number of shares. ${wayOut}`);
}

type NumberReader = (row: Row, column: number, heading: string) => number;

function numberReader(grid: Grid, rows: readonly Row[], options: FileOptions): NumberReader {
  const marks = new Map<number, ReturnType<typeof chooseDecimalMark>>();
  return (row, column, heading) => {
    const decimal =
      marks.get(column) ??
      chooseDecimalMark(grid.name, rows, [column], { ...options, pointIsUsual: grid.hasBareNumbers });
    marks.set(column, decimal);
    return numberAt(grid.name, row, column, heading, decimal);
  };
}

/** The rows that name something, without totals. A lot listed under a position may leave out its symbol. */
function linesIn(source: string, { header, columns, rows }: PositionTable, numberIn: NumberReader): Line[] {
  const lines: Line[] = [];
  let above: Line | undefined;
  let isAmongShorts = false;
  const units = rows.slice(0, 1).filter((row) => isUnits(row, columns.symbol));
  refuseOtherUnit(source, header, /(?<=[([ ])(%|\S{1,3}(?=[)\]]$))/.exec(textAt(header, columns.quantity))?.[0] ?? "");
  for (const row of [header, ...units]) refuseScaled(source, row, columns.quantity);
  for (const row of units)
    refuseOtherUnit(
      source,
      row,
      textAt(row, columns.quantity)
        .replace(/percent/i, "%")
        .replace(/dollars|euros?/i, "$"),
    );
  for (const row of stillHeld(source, header, rows.slice(units.length), columns.symbol)) {
    const read = (column?: number) =>
      column === undefined ? Number.NaN : numberIn(row, column, textAt(header, column));
    const others = row.cells.filter((_, column) => column !== columns.symbol).map(String);
    const says = (words: RegExp) => others.find((cell) => words.test(cell));
    const named = symbolIn(textAt(row, columns.symbol));
    const isUnnamed = named === "" || named === "--";
    if (isUnnamed && says(BROKER_WORDS.total)) continue;
    const filled = row.cells.filter((cell) => !isMissing(cell)).map(String);
    if (filled.length === 1 && isHeading(row, filled[0]))
      isAmongShorts = /^short( positions?| stocks?| sales)?:?$/i.test(filled[0]);
    const isBare = [columns.quantity, columns.value ?? -1].every((at) => textAt(row, at) === "");
    if (BROKER_WORDS.account.test(named) && !BROKER_WORDS.cash.test(named)) continue;
    if (isUnnamed && isBare && !says(BROKER_WORDS.cash) && (filled.length === 1 || says(BROKER_WORDS.account)))
      continue;
    if (above && (isPlainlyDate(named) || (isUnnamed && (says(BROKER_WORDS.lot) || others.some(isPlainlyDate))))) {
      // These have to add up to the row above them, or they may be holdings that have lost their symbol.
      above.level = "summary";
      lines.push({
        row,
        symbol: above.symbol,
        quantity: read(columns.quantity),
        value: () => Number.NaN,
        level: undefined,
      });
      continue;
    }
    const symbol = isUnnamed ? says(BROKER_WORDS.cash) : named;
    if (symbol === undefined)
      throw rowFault(source, row.number, `${textAt(header, columns.symbol)} is empty. Fill it in, or remove the row`);
    // Brokers put an amount of cash under whichever heading suits them.
    const figures = [...row.cells.keys()].filter(
      (at) => at > columns.symbol && /[.,]\d\d\)?$/.test(textAt(row, at)) && isNumber(row.cells[at]),
    );
    const value = () => read(columns.value) || (figures.length === 1 ? read(figures[0]) : read(columns.value));
    const level = says(BROKER_WORDS.summary) ? "summary" : says(BROKER_WORDS.lot) ? "lot" : undefined;
    const quantity = read(columns.quantity);
    if (!BROKER_WORDS.cash.test(symbol) && !BROKER_WORDS.total.test(symbol) && !Number.isNaN(quantity))
      refuseOtherUnit(source, row, textAt(row, columns.quantity));
    const side = textAt(row, columns.side ?? -1);
    if (/^(sell|sold|sale|s)$/i.test(side) && quantity > 0)
      throw rowFault(
        source,
        row.number,
        `${quoted(side)} could be a sale or a short position. List what is held now, with shorts below zero`,
      );
    const isShort = (isAmongShorts && !BROKER_WORDS.cash.test(symbol)) || BROKER_WORDS.short.test(side);
    above = { row, symbol, quantity: isShort ? -Math.abs(quantity) : quantity, value, level };
    lines.push(above);
  }
  return lines;
}

/** CASH and USD are tickers as well, but a share of those is not worth 1. */
function isCash({ symbol, quantity, value }: Line): boolean {
  return BROKER_WORDS.cash.test(symbol) && !(quantity !== 0 && Math.abs(value() / quantity - 1) > 0.01);
}

function sharesIn(source: string, lines: readonly Line[]): number {
  const at = (wanted: Line["level"]) => lines.filter(({ level }) => level === wanted);
  const [summaries, plain] = [at("summary"), at(undefined)];
  if (summaries.length === 0) return totalOf(lines);
  if (plain.length === 0 || isSame(totalOf(summaries), totalOf([...plain, ...at("lot")]))) return totalOf(summaries);
  const [{ row, symbol }] = summaries;
  const fault = `${symbol} totals ${totalOf(summaries)}, but its other rows add up to ${totalOf([...plain, ...at("lot")])}`;
  throw rowFault(source, row.number, `${fault}. Keep either the totals or the other rows`);
}

function mayHaveOwnTotal(lines: readonly Line[]): boolean {
  if (lines.length < 3 || lines.some(({ level }) => level === "summary")) return false;
  return [lines[0], lines[lines.length - 1]].some(
    ({ quantity }) => quantity !== 0 && isSame(2 * quantity, totalOf(lines)),
  );
}

function totalOf(lines: readonly Line[]): number {
  return lines.reduce((sum, { quantity }) => sum + quantity, 0);
}

/** Brokers round fractions of shares to three places. */
function isSame(a: number, b: number): boolean {
  return Math.abs(a - b) < 0.005;
}
