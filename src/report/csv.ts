import type { Panel } from "../data/panel.js";
export type CsvCell = string | number | null | undefined;

/** One CSV line. Numbers keep every digit; one that is undefined is an empty cell. */
export function csvLine(cells: readonly CsvCell[]): string {
  return `${cells.map(csvCell).join(",")}\n`;
}

function csvCell(cell: CsvCell): string {
  if (typeof cell !== "string") return typeof cell === "number" && Number.isFinite(cell) ? String(cell) : "";
  // A spreadsheet would run these as a formula; the apostrophe keeps them text.
  const text = /^\s*[=+\-@]|^[\t\r]/.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** A wide CSV with a Date column, as bytes: the largest panels are longer than a string may be. */
export function panelCsv({ dates, symbols, prices }: Panel): Buffer {
  const width = symbols.length;
  const rows = dates.map((date, row) =>
    Buffer.from(csvLine([date, ...prices.subarray(row * width, (row + 1) * width)])),
  );
  return Buffer.concat([Buffer.from(csvLine(["Date", ...symbols])), ...rows]);
}
