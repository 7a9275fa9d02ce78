// What a column holds is judged from a sample of rows. The first rows alone can mislead: they may all be of one symbol.

import { isAside, roleOf } from "../cells/headings.js";
import { isMissing, isNumber } from "../cells/numbers.js";
import { type Row, textAt } from "../grid.js";
import { LIMITS } from "../limits.js";
import type { Table } from "./find-table.js";
import { countsRows, type Header, holdsText } from "./header.js";

const MOST_REPEATS = 20;

/** The header, with those rows of the whole file added to its sample that contradict the first ones. */
export function withWholeSample({ header, rows }: Table): Header {
  const { headings, sample, dateColumn } = header;
  const columns = [...headings.keys()].filter((column) => column !== dateColumn);
  const hasSymbols = columns.some((at) => roleOf(headings[at]) === "symbol" && holdsText(header, at, true));
  /** Tests of a cell, each true of one that the sample gave no reason to expect. */
  const surprises = columns.flatMap((column) => {
    const role = roleOf(headings[column]);
    const first = textAt(sample[0], column);
    const isText = holdsText(header, column);
    const tests: ((text: string) => boolean)[] = [];
    if (countsRows(header, column)) tests.push((text) => !/^\d+\.?$/.test(text));
    if (isText && role !== undefined && role !== "symbol" && role !== "date" && !isAside(headings[column]))
      tests.push(isNumber);
    if (!hasSymbols && (role === "symbol" || (role === undefined && isText)))
      tests.push((text) => text !== first && !isMissing(text));
    return tests.map((test) => ({ column, test }));
  });
  if (surprises.length === 0) return header;

  const end = sample[sample.length - 1].number;
  // Keeping whole rows would keep a whole wide file.
  const judged = [dateColumn, ...surprises.map(({ column }) => column)];
  const slim = ({ number, cells }: Row): Row => {
    return { number, cells: Object.assign([], Object.fromEntries(judged.map((at) => [at, cells[at] ?? ""]))) };
  };
  const added = new Set<Row>();
  const firstOn = new Map<string, Row>();
  let repeats = 0;
  let open = surprises;
  for (const row of rows()) {
    const earlier = firstOn.get(textAt(row, dateColumn));
    if (earlier === undefined && firstOn.size < LIMITS.dates) firstOn.set(textAt(row, dateColumn), slim(row));
    if (earlier && repeats++ < MOST_REPEATS) added.add(earlier).add(row);
    const left = open.filter(({ column, test }) => !test(textAt(row, column)));
    if (left.length < open.length) added.add(row);
    open = left;
    if (open.length === 0 && repeats >= MOST_REPEATS) break;
  }
  const later = [...added].filter(({ number }) => number > end).sort((a, b) => a.number - b.number);
  return { ...header, sample: [...sample, ...later] };
}
