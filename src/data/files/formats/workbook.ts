import readWorkbook from "read-excel-file/universal";
import { InputError } from "../../../common/errors.js";
import { listSome } from "../../../common/text.js";
import type { Source } from "../bytes/source.js";
import { openZip, unpackedSize } from "../bytes/zip.js";
import { cellOf, type Grid, storedGrid } from "../grid.js";
import { checkStoredCells, LIMITS, tooLarge } from "../limits.js";
import { dateInZone } from "./zoned-date.js";

/** The sheet that was asked for, or else the only one that holds a table. */
export async function workbookGrid(
  source: Source,
  wanted: string | number | undefined,
  holdsTable: (grid: Grid) => boolean,
  showsErrors: boolean,
): Promise<Grid> {
  const sheets = await readSheets(source, showsErrors);
  const names = sheets.map(({ sheet }) => sheet);
  const grids = sheets.map(({ sheet, data }) =>
    gridOf(sheets.length > 1 ? `${source.name} (${sheet})` : source.name, data),
  );
  if (wanted !== undefined) {
    const named = names.findIndex((name) => name.toLowerCase() === String(wanted).toLowerCase());
    const grid = grids[named >= 0 ? named : Number(wanted) - 1];
    if (grid) return grid;
    throw new InputError(`${source.name} has no sheet "${wanted}". Give --sheet one of ${listSome(names, 10)}.`);
  }
  const tables = grids.filter(holdsTable);
  if (tables.length <= 1) return tables[0] ?? grids[0] ?? gridOf(source.name, []);
  const choices = tables.map((grid) => names[grids.indexOf(grid)]);
  throw new InputError(
    `${source.name} has tables on several sheets: ${listSome(choices, 10)}. Choose one with --sheet.`,
  );
}

async function readSheets(source: Source, showsErrors: boolean): Promise<{ sheet: string; data: unknown[][] }[]> {
  try {
    return await readWorkbook(new Uint8Array(checkedArchive(source, showsErrors)).buffer);
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`Cannot read ${source.name}: the workbook is damaged or cut short. Save it again, or as CSV.`);
  }
}

/**
 * The library verifies no checksum, unpacks whatever it is given, and fills every sheet up to its farthest cell. It
 * also empties a cell such as #REF!, unless that is marked as text.
 */
function checkedArchive({ name, bytes }: Source, showsErrors: boolean): Buffer {
  const zip = openZip(bytes, name);
  const parts = zip.getEntries().filter(({ entryName }) => /\.(xml|rels)$/.test(entryName));
  if (unpackedSize(parts) > LIMITS.storedBytes)
    throw tooLarge(`Decompressed, ${name}`, LIMITS.storedBytes, "Save it as CSV");
  let [cells, isChanged] = [0, false];
  for (const part of parts) {
    const xml = part.getData().toString("latin1");
    cells += cellsSpanned(xml);
    const marked = showsErrors ? xml.replace(/(<(?:\w+:)?c [^<>]{0,200}\bt=["'])e(?=["'])/g, "$1str") : xml;
    if (marked === xml) continue;
    part.setData(Buffer.from(marked, "latin1"));
    isChanged = true;
  }
  checkStoredCells(name, cells, "Delete any stray far cell, or save it as CSV");
  return isChanged ? zip.toBuffer() : bytes;
}

function cellsSpanned(xml: string): number {
  let [rows, columns] = [0, 0];
  for (const [, letters, row] of xml.matchAll(/ r=["']([A-Z]*)(\d+)["']/g)) {
    let column = 0;
    for (const letter of letters) column = 26 * column + letter.charCodeAt(0) - 64;
    [rows, columns] = [Math.max(rows, Number(row)), Math.max(columns, column)];
  }
  return rows * columns;
}

function gridOf(name: string, data: readonly unknown[][]): Grid {
  // Date arithmetic in a sheet can leave midnight a hair short.
  const dateOf = (date: Date) => dateInZone("UTC")(date.getTime() + 500);
  const grid = storedGrid(name, 1, function* () {
    for (const values of data) yield values.map((value) => (value instanceof Date ? dateOf(value) : cellOf(value)));
  });
  // A number that a sheet holds as text was typed, in any style.
  return { ...grid, isWorkbook: true, hasBareNumbers: () => false };
}
