import { delimitedGrid } from "./delimited.js";
import type { Grid } from "./grid.js";
import type { FileOptions } from "./options.js";
import type { Source } from "./source.js";

/** The table in a file, whatever its name says. Of a workbook's sheets, it is the one that `holdsTable` accepts. */
export async function openGrid(
  source: Source,
  { sheet }: FileOptions,
  holdsTable: (grid: Grid) => boolean,
): Promise<Grid> {
  if (source.bytes.toString("latin1", 0, 4) !== "PK\x03\x04") return delimitedGrid(source);
  const { workbookGrid } = await import("./workbook.js");
  return workbookGrid(source, sheet, holdsTable);
}
