// The commonest file: one header row, ISO dates, commas, a column a symbol. It is told at a glance, since loading and
// running the search for a table takes half as long again as reading a million prices.
import type { Source } from "../bytes/source.js";
import { mayBeTicker, namesFields, roleOf, splitHeadings, symbolIn } from "../cells/headings.js";
import { HEAD_ROWS } from "../grid.js";
import { LIMITS } from "../limits.js";
import { decimalMarkOf } from "../options.js";
import type { Readings, ReadRequest } from "../readings.js";
import { conventionIn } from "../table/convention-of.js";
import { scanBody } from "./body.js";
import { lacksMarks, linesBelow, startOfLine } from "./scanner.js";

const OTHER_THAN_FIGURE = /,(?!([-+]?\d*(\.\d*)?(e[-+]?\d+)?|NA|NaN|null|#N\/A|"")([,\r\n]|$))/i;
/** A number that cannot be thousands, as 9.025 can. */
const CERTAIN_POINT = /,-?(\d*\.(\d\d?|\d{4,})|(0|\d{4,})\.\d+)[,\r\n]/;

export function readPlainWide({ name, bytes }: Source, request: ReadRequest): Readings | undefined {
  if (request.column !== undefined || request.figure?.asides || decimalMarkOf(request) === "comma") return undefined;
  const bodyStart = startOfLine(bytes, 1);
  const headings = bodyStart < LIMITS.lineBytes ? plainHeadings(bytes.toString("utf8", 0, bodyStart)) : undefined;
  const lines = headings && linesBelow({ bytes, delimiter: "," }, 1);
  if (!headings || !lines) return undefined;
  // A column that is not read may hold symbols or other dates, which only the first rows can show.
  const headEnd = startOfLine(bytes, request.symbols ? HEAD_ROWS : 20);
  const head = bytes.toString("latin1", bodyStart, Math.min(headEnd, 2 * LIMITS.lineBytes));
  if (!/^\d{4}-\d\d-\d\d,/.test(head) || OTHER_THAN_FIGURE.test(head)) return undefined;
  if (request.decimal === undefined && !CERTAIN_POINT.test(head) && !lacksMarks(lines)) return undefined;
  const rows = [{ number: 1, cells: headings }];
  return scanBody(lines, {
    source: name,
    header: { dateColumn: 0, rows, headings, sample: [] },
    layout: {
      series: headings.slice(1).map((heading, i) => ({ column: i + 1, symbol: symbolIn(heading) })),
      warnings: [],
    },
    convention: conventionIn(rows),
    decimal: { mark: "point", because: "as is usual" },
    request,
  });
}

/** The cells of a header that can mean nothing but a date and one column a symbol. */
function plainHeadings(line: string): string[] | undefined {
  const cells = line
    .replace(/^\ufeff|\r?\n$/g, "")
    .split(",")
    .map((cell) => cell.replace(/^"(.*)"$/, "$1"));
  const [date, ...names] = cells;
  const isPlain = (name: string) =>
    name.length <= LIMITS.cellLength &&
    /^[!-<>-~]([ -~]*[!-~])?$/.test(name) &&
    !/[";|]|^\d+[-/.,]\d|^\d{8}|\d\d[-/ ,]+\d\d/.test(name) &&
    (roleOf(name) === undefined || (mayBeTicker(name) && cells.length > 4 && !/^(ID|PRC|ISIN)$/.test(name)));
  if (!/^(date)?$/i.test(date) || names.length === 0 || cells.length > LIMITS.columns || !names.every(isPlain))
    return undefined;
  const areDistinct = new Set(names.map(symbolIn)).size === names.length;
  return areDistinct && !namesFields(names) && !splitHeadings(names) ? cells : undefined;
}
