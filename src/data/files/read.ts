import { InputError } from "../../common/errors.js";
import { listSome } from "../../common/text.js";
import type { Warning } from "../../common/warning.js";
import type { AdjustedHistory } from "../checks/distributions.js";
import type { Finding } from "../checks/finding.js";
import { type Panel, subPanel } from "../panel.js";
import { listFiles, loadSources, type Source, sourcesIn, symbolOfFile } from "./bytes/source.js";
import { LIMITS, overLimit } from "./limits.js";
import { type FileOptions, withOwnChoices } from "./options.js";
import { assemble, nameOfAll } from "./panel/assemble.js";
import { compound } from "./panel/compound.js";
import { checkArePrices, checkAreReturns } from "./panel/plausible.js";
import { notesOn, warningsOn } from "./panel/remarks.js";
import { COMPANIONS_OF, type TradingField, withTradingFields } from "./panel/trading-fields.js";
import type { Margins, Readings, ReadRequest, WantedFigure } from "./readings.js";
import { readPlainWide } from "./values/plain-wide.js";

export interface FilePanel {
  panel: Panel;
  warnings: Warning[];
  /** Short sentences on how the files were read, such as which column was used. */
  notes: string[];
  /** The adjusted closes that disagree with the closes and distributions beside them. `warnings` sums them up. */
  findings?: Finding[];
  /** With `yields`: the plain closes, distributions and splits that they rest on. */
  histories?: AdjustedHistory[];
}

export interface ValuesFile extends FilePanel {
  hasPercentSigns?: boolean;
  mixesPercent?: boolean;
  /** The heading of the figure, where the symbols come from elsewhere. */
  field?: string;
  hasBareYears?: boolean;
  margins?: Margins[];
}

type Selection = FileOptions & Pick<ReadRequest, "symbols" | "from" | "to" | "mayBeEmpty">;

/**
 * Reads files, folders or `-` (standard input) into one panel. `symbols` picks series, and the others go unread.
 * `unadjusted` prefers the plain close to the adjusted one. `fields` are filled where any file has them.
 * All dates are returned, but a bad value outside `from` and `to` is no error.
 */
export async function readPriceFiles(
  paths: readonly string[],
  options: Selection & { unadjusted?: boolean; fields?: readonly TradingField[] } = {},
): Promise<FilePanel> {
  const { fields = [] } = options;
  const request: ReadRequest = {
    ...options,
    kind: "prices",
    companions: fields.flatMap((field) => COMPANIONS_OF[field]),
  };
  const files = await readFiles(paths, request);
  for (const file of files) checkArePrices(file, request);
  const traded = withTradingFields(assemble(files, request), files, fields, request);
  const { panel, histories } = fields.includes("yields")
    ? (await import("./panel/distributions.js")).withYields(traded, files, request)
    : { panel: traded, histories: undefined };
  const isReviewed =
    (request.rebuildAdjusted && !request.unadjusted) || files.some(({ companions }) => companions?.dividend);
  if (!isReviewed) return { ...finish(panel, files, request), histories };
  const reviewed = (await import("./panel/distributions.js")).reviewAdjustedCloses(panel, files, request);
  const read = finish(reviewed.panel, files, request);
  return { ...read, histories, findings: reviewed.findings, warnings: [...read.warnings, ...reviewed.warnings] };
}

/** Reads the returns dated `from` to `to` as price indices that start at 1, one bar before the first return. */
export async function readReturnsFile(path: string, options: Selection = {}): Promise<FilePanel> {
  const request: ReadRequest = { ...options, kind: "returns" };
  const files = await readFiles([path], request);
  for (const file of files) checkAreReturns(file, request);
  const panel = compound(assemble(files, request), nameOfAll(files), options.from, options.to);
  return finish(panel, files, request);
}

/**
 * Reads a table of any dated numbers, such as rates, factors or signals. The order of dates and the decimal mark are
 * those of the study's prices, and are used only if the file needs them.
 */
export async function readValuesFile(
  path: string,
  { dateFormat, decimal, encoding, sheet, table, column, symbols }: Selection,
  figure?: WantedFigure,
): Promise<ValuesFile> {
  const read = async (spelling: FileOptions) => {
    const request: ReadRequest = { kind: "values", figure, encoding, sheet, table, column, symbols, ...spelling };
    const files = await readFiles([path], request);
    return {
      ...finish(assemble(files, request), files, request),
      hasPercentSigns: files.some(({ percentSigns }) => percentSigns),
      mixesPercent: files.some(({ mixesPercent }) => mixesPercent),
      field: files[0].fields[0],
      hasBareYears: files.some(({ hasBareYears }) => hasBareYears),
      margins: files.flatMap(({ margins }) => margins ?? []),
    };
  };
  return read({}).catch((error) => {
    if (dateFormat === undefined && decimal === undefined) throw error;
    return read({ dateFormat, decimal });
  });
}

/** The same for a file that was downloaded. */
export async function readValuesIn(name: string, bytes: Buffer): Promise<Panel> {
  const request: ReadRequest = { kind: "values" };
  const sources = await sourcesIn(bytes, name, name);
  const files = await Promise.all(sources.map((source) => readSource(source, name, request)));
  return finish(assemble(files, request), files, request).panel;
}

async function readSource(source: Source, symbol: string, request: ReadRequest): Promise<Readings> {
  return readPlainWide(source, request) ?? (await import("./values/general.js")).readAnyFile(source, symbol, request);
}

async function readFiles(paths: readonly string[], request: ReadRequest): Promise<Readings[]> {
  if (paths.length === 0) throw new InputError("Name a file to read.");
  const files: Readings[] = [];
  let values = 0;
  // Thousands of files would otherwise each hold their own copy of every date.
  const dates = new Map<string, string>();
  const shared = (date: string) => dates.get(date) ?? (dates.set(date, date) && date);
  const listed = listFiles(paths);
  for (const given of listed.files) {
    for (const { path, ...source } of await loadSources(given)) {
      // Piped data has no name of its own.
      const symbol = path !== "-" ? symbolOfFile(path) : request.symbols?.length === 1 ? request.symbols[0] : "stdin";
      const file = await readSource(
        source,
        symbol,
        request.kind === "values" ? request : withOwnChoices(request, given),
      );
      files.push(files.length === 0 ? file : { ...file, dates: file.dates.map(shared) });
      values += file.values.length;
      if (values > LIMITS.cells)
        throw overLimit(`The data up to ${file.source}`, LIMITS.cells, "values", "Pick some with --symbols");
    }
  }
  files[0].warnings.push(...listed.warnings);
  return files;
}

/** Leaves out the dates and symbols without any price, as the cache would, and gathers what there is to say. */
function finish(panel: Panel, files: readonly Readings[], request: ReadRequest): FilePanel {
  const { dates, symbols, prices } = panel;
  const rows = withAnyValue(prices, dates.length, symbols.length, symbols.length, 1);
  const filled = new Set(withAnyValue(prices, symbols.length, 1, dates.length, symbols.length));
  const isKept = (column: number) => filled.has(column) || request.mayBeEmpty?.includes(symbols[column]);
  const columns = [...symbols.keys()].filter(isKept);
  const empty = symbols.filter((_, column) => !isKept(column));
  const warnings = warningsOn(files, request);
  if (empty.length > 0) {
    const fault = `There are no ${request.kind} for ${listSome(empty)} in ${nameOfAll(files)}`;
    if (request.symbols || columns.length === 0)
      throw new InputError(`${fault}. Check the file, or choose others with --symbols or --column.`);
    warnings.push({ code: "empty-series", message: `${fault}: left out.` });
  }
  return { panel: subPanel(panel, rows, columns), warnings, notes: notesOn(files) };
}

/** Of `lines` rows or columns that start `apart`, those with a value among their `length` cells, `step` apart. */
function withAnyValue(values: Float64Array, lines: number, apart: number, length: number, step: number): number[] {
  const found: number[] = [];
  for (let line = 0; line < lines; line++) {
    let cell = 0;
    while (cell < length && Number.isNaN(values[line * apart + cell * step])) cell++;
    if (cell < length) found.push(line);
  }
  return found;
}
