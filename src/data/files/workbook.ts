import readWorkbook from "read-excel-file/universal";
import { InputError } from "../../common/errors.js";
import { listSome, withThousands } from "../../common/text.js";
import type { Cell, Grid } from "./grid.js";
import { LIMITS, tooLarge } from "./limits.js";
import type { Source } from "./source.js";
import { zipEntries } from "./zip.js";

/** The sheet that was asked for, or else the only one that holds a table. */
export async function workbookGrid(
  source: Source,
  wanted: string | number | undefined,
  holdsTable: (grid: Grid) => boolean,
): Promise<Grid> {
  const sheets = await readSheets(source);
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

async function readSheets(source: Source): Promise<{ sheet: string; data: unknown[][] }[]> {
  try {
    checkArchive(source);
    return await readWorkbook(new Uint8Array(source.bytes).buffer);
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`Cannot read ${source.name}: the workbook is damaged or cut short. Save it again, or as CSV.`);
  }
}

/** The library verifies no checksum, unpacks whatever it is given, and fills every sheet up to its farthest cell. */
function checkArchive({ name, bytes }: Source): void {
  const parts = zipEntries(bytes).filter(({ path }) => /\.(xml|rels)$/.test(path));
  if (!parts.some(({ path }) => /workbook[^/]*\.xml$/.test(path))) {
    throw new InputError(`${name} is a zip archive, not an xlsx workbook. Unpack it, or save it as CSV or xlsx.`);
  }
  if (parts.reduce((sum, { size }) => sum + size, 0) > LIMITS.workbookBytes) {
    throw tooLarge(`Decompressed, ${name}`, LIMITS.workbookBytes, "Save it as CSV");
  }
  if (parts.reduce((sum, part) => sum + cellsSpanned(part.content().toString("latin1")), 0) > LIMITS.workbookCells) {
    const limit = withThousands(LIMITS.workbookCells);
    throw new InputError(`${name} is over the limit of ${limit} cells. Delete any stray far cell, or save it as CSV.`);
  }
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
  return {
    name,
    bareCommas: false,
    codePageAssumed: false,
    *rows() {
      for (const [index, values] of data.entries()) {
        const cells = values.map(cellOf);
        if (cells.some((cell) => cell !== "")) yield { number: index + 1, cells };
      }
    },
  };
}

function cellOf(value: unknown): Cell {
  if (typeof value === "number") return value;
  // Date arithmetic in a sheet can leave midnight a hair short.
  if (value instanceof Date) return new Date(value.getTime() + 500).toJSON()?.slice(0, 10) ?? "#DATE";
  return String(value ?? "")
    .trim()
    .slice(0, LIMITS.cellLength);
}
