import { parse } from "csv-parse/sync";
import { linesOf } from "../bytes/decode.js";
import type { Source } from "../bytes/source.js";
import { cleanCell, type Grid, type Row, rowFault } from "../grid.js";
import { checkColumnCount } from "../limits.js";
import { isSpaced, spaceSplitter } from "./spaced.js";

/** A comma comes last: it also stands inside numbers, dates and titles. */
const DELIMITERS = ["\t", ";", "|", ","];
const SEPARATOR_LINE = /^"?sep=(.)"?[,;\t]*$/i;
const QUOTING = { record_delimiter: "\n", relax_column_count: true, relax_quotes: true };
const SAMPLE_LINES = 200;
const BATCH_CHARACTERS = 1 << 16;
const MOST_LINES_IN_A_CELL = 50;

export function delimitedGrid(source: Source, encoding: string): Grid {
  const sample = firstLines(linesOf(source, encoding), 2000);
  const declared = SEPARATOR_LINE.exec(sample[0] ?? "")?.[1];
  const delimiter = declared ?? likeliestDelimiter(sample);
  const lines = () => linesOf(source, encoding);
  // The sample's lines are cut short, and the width of a table is needed whole.
  const split = delimiter === " " && !declared ? spaceSplitter(firstLines(lines())) : undefined;
  function* spacedRecords() {
    for (const line of lines()) yield split?.(line) ?? [];
  }
  return {
    name: source.name,
    isSpaced: split !== undefined,
    text: encoding === "utf-8" && !split && !declared ? { bytes: source.bytes, delimiter } : undefined,
    hasBareNumbers() {
      if (delimiter !== "," && !split) return false;
      for (const line of lines()) if (/"[^"a-z]{0,30}\d\.\d{3}[^"a-z]{0,30}"(,|$)/i.test(line)) return false;
      return true;
    },
    *rows() {
      let number = 0;
      const fail = (fault: string) => rowFault(source.name, number + 1, fault);
      for (const cells of split ? spacedRecords() : recordsOf(lines(), delimiter, fail)) {
        checkColumnCount(source.name, cells.length);
        const row: Row = { number: ++number, cells: cells.map(cleanCell) };
        if (row.cells.some((cell) => cell !== "") && !(declared && number === 1)) yield row;
      }
    },
  };
}

function firstLines(lines: Iterable<string>, length?: number): string[] {
  const sample: string[] = [];
  for (const line of lines) if (line.trim() !== "" && sample.push(line.slice(0, length)) === SAMPLE_LINES) break;
  return sample;
}

/** The first delimiter that stands in most lines, or at least in half as many as the commonest does; or a space. */
function likeliestDelimiter(sample: readonly string[]): string {
  const bare = sample.map((line) =>
    line
      .replace(/"[^"]*("|$)/g, "x")
      .replace(/\t?([,;])\t?(?!\t|$)/g, "$1")
      .trim(),
  );
  const withFigures = bare.filter((line) => /\d/.test(line));
  const lines = withFigures.length > 0 ? withFigures : bare;
  const counts = DELIMITERS.map((delimiter) => lines.filter((line) => line.includes(delimiter)).length);
  const delimiter = DELIMITERS.find((_, i) => 2 * counts[i] > Math.max(...counts)) ?? ",";
  const figured = sample.filter((line) => /\d/.test(line)).map((line) => line.trim());
  return isSpaced(figured, delimiter) ? " " : delimiter;
}

/** Lines without a quote are simply split: that is 2 to 3 times as fast as csv-parse, and 25 times below a title. */
function* recordsOf(lines: Iterable<string>, delimiter: string, fail: (fault: string) => Error): Generator<string[]> {
  let batch = "";
  let openLines = 0;
  function* flush() {
    const records: string[][] = [];
    const keep = (record: string[]) => void records.push(record);
    let broken = false;
    try {
      parse(batch, { ...QUOTING, delimiter, ltrim: delimiter !== " ", on_record: keep });
    } catch {
      broken = true;
    }
    yield* records;
    if (broken) throw fail('a quote (") is never closed. Close or remove it');
    [batch, openLines] = ["", 0];
  }
  for (const line of lines) {
    if (openLines === 0 && !line.includes('"')) {
      if (batch !== "") yield* flush();
      yield line.split(delimiter);
      continue;
    }
    batch += `${line.replace(/" +(?=[,;\t|]|$)/g, '"')}\n`;
    const quotes = line.split('"').length - 1;
    const wasOpen = openLines > 0;
    const isOpen = quotes % 2 === 1 ? !wasOpen : wasOpen;
    openLines = isOpen ? openLines + 1 : 0;
    if (isOpen ? openLines > MOST_LINES_IN_A_CELL : batch.length > BATCH_CHARACTERS) yield* flush();
  }
  if (batch !== "") yield* flush();
}
