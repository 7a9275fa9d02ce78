import { dayNumber } from "../../common/dates.js";
import { InputError } from "../../common/errors.js";
import { count, listSome } from "../../common/text.js";
import { firstNamed } from "../files/cells/headings.js";
import { type FilePanel, readValuesFile, type ValuesFile } from "../files/read.js";
import { type Panel, valuesOf } from "../panel.js";
import { type SeriesRole, type SideOptions, withChoices } from "./role.js";

export interface SeriesFile extends ValuesFile {
  /** All of the file's series, where `panel` has the one that was picked from them. */
  whole?: Panel;
}

export function readSeries(path: string, role: SeriesRole, options: SideOptions): Promise<SeriesFile> {
  return withChoices(path, role.name, options, async (chosen) => {
    const read = await readValuesFile(path, chosen, role);
    const { panel, warnings } = read;
    const isUnused = warnings.some(({ code }) => code === "unused-column-option");
    if (isUnused)
      throw new InputError(`${path} has no column "${chosen.column}". It has ${listSome(panel.symbols, 12)}.`);
    if (!role.isOneSeries || panel.symbols.length === 1) return read;
    const columns = panel.symbols.map((heading) => ({ heading }));
    const picked = firstNamed(role.headings, columns)?.heading;
    if (picked === undefined)
      throw new InputError(`${path} has the columns ${listSome(panel.symbols, 12)}. Choose one with --column.`);
    // Read again, since the % signs of the other columns say nothing of this one.
    const one = await readValuesFile(path, { ...chosen, symbols: [picked] }, role);
    return { ...one, whole: panel, notes: [...one.notes, `Read the column "${picked}".`] };
  });
}

/** A plugin's table may hold anything. */
export function readNamedSeries(path: string, options: SideOptions): Promise<SeriesFile> {
  return readSeries(path, { name: "series", headings: [] }, options).then((read) =>
    withSummary(read, listSome(read.panel.symbols)),
  );
}

/** Adds the line that says what was read. */
export function withSummary<File extends FilePanel>(read: File, what: string): File {
  const { dates } = read.panel;
  const span = dates.length > 1 ? `${count(dates.length, "date")} from ${dates[0]} to ${dates.at(-1)}` : dates[0];
  return { ...read, notes: [...read.notes, `${what}, on ${span}.`] };
}

export function requireOneSeries({ symbols }: Panel, source: string): void {
  if (symbols.length > 1) throw new InputError(`${source} has the columns ${listSome(symbols)}. Give one series.`);
}

export function mixedUnits(source: string): InputError {
  return new InputError(`${source} has % signs, but some of its columns lack them. Write every column one way.`);
}

export function scaled(panel: Panel, scale: (value: number) => number): Panel {
  return { ...panel, prices: panel.prices.map(scale) };
}

export function inFractions(percentages: Panel): Panel {
  return scaled(percentages, (value) => value / 100);
}

export function largestOf(values: Iterable<number>): number {
  let largest = 0;
  for (const value of values) if (Math.abs(value) > largest) largest = Math.abs(value);
  return largest;
}

/** The usual number of days from one of a series' values to the next. */
export function spacingOf(panel: Panel, column = 0): number | undefined {
  const days = valuesOf(panel, column).dates.map(dayNumber);
  return Float64Array.from(days.slice(1), (day, i) => day - days[i]).sort()[(days.length - 2) >> 1];
}

/** `rule` ends the error for the first value that `isBad`. */
export function refuseValues(source: string, panel: Panel, isBad: (value: number) => boolean, rule: string): void {
  const { dates, symbols, prices } = panel;
  const at = prices.findIndex(isBad);
  if (at < 0) return;
  const [symbol, date] = [symbols[at % symbols.length], dates[Math.floor(at / symbols.length)]];
  throw new InputError(`${source}: ${symbol} is ${prices[at]} on ${date}. ${rule}.`);
}

/** The columns under new names. Those that come to share one are joined, if they never disagree. */
export function renamed(source: string, panel: Panel, nameOf: (symbol: string) => string): Panel {
  const names = panel.symbols.map(nameOf);
  const symbols = [...new Set(names)];
  if (symbols.length === names.length) return { ...panel, symbols };
  const columns = names.map((name) => symbols.indexOf(name));
  const prices = new Float64Array(panel.dates.length * symbols.length).fill(Number.NaN);
  for (const [from, value] of panel.prices.entries()) {
    if (Number.isNaN(value)) continue;
    const [row, column] = [Math.floor(from / names.length), from % names.length];
    const to = row * symbols.length + columns[column];
    if (!Number.isNaN(prices[to]) && prices[to] !== value)
      throw new InputError(`${source} has two values for ${names[column]} on ${panel.dates[row]}. Keep one.`);
    prices[to] = value;
  }
  return { dates: panel.dates, symbols, prices };
}
