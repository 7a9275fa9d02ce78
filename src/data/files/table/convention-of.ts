import { fold } from "../cells/headings.js";
import { firstWithFigures } from "../cells/numbers.js";
import { CONVENTIONS, type Convention } from "../conventions.js";
import { type Grid, headOf, type Row, withRows } from "../grid.js";

/** The entries of the list that a sheet follows, as one. */
export function conventionOf(sheet: Grid): Convention {
  return conventionIn(topOf(sheet));
}

export function conventionIn(top: readonly Row[]): Convention {
  const text = top.map(({ cells }) => cells.slice(0, 100).join(",")).join("\n");
  const folded = top.map(({ cells }) => new Set(cells.map((cell) => fold(String(cell)))));
  const hasAll = (headings: string) => folded.some((row) => headings.split(" ").every((heading) => row.has(heading)));
  const found: Convention = {};
  for (const { source: _, headings, top: pattern, ...entry } of CONVENTIONS) {
    if ((headings && !hasAll(headings)) || pattern?.test(text) === false) continue;
    Object.assign(found, entry, { missing: { ...found.missing, ...entry.missing } });
  }
  return found;
}

export function withUsualHeadings(sheet: Grid, { rename }: Convention): Grid {
  if (rename === undefined) return sheet;
  const renamed = new Map(Object.entries(rename));
  const end = topOf(sheet).at(-1)?.number ?? 0;
  return withRows(sheet, function* () {
    for (const row of sheet.rows()) {
      if (row.number >= end) yield row;
      else yield { ...row, cells: row.cells.map((cell) => renamed.get(fold(String(cell))) ?? cell) };
    }
  });
}

/** The rows down to the first with figures. */
function topOf(sheet: Grid): Row[] {
  const head = headOf(sheet);
  const first = firstWithFigures(head);
  return first < 0 ? head : head.slice(0, first + 1);
}
