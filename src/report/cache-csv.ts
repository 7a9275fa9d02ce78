import type { Panel } from "../data/panel.js";
import { csvLine } from "./csv.js";

/** A wide CSV with a Date column, as bytes: the largest panels are longer than a string may be. */
export function panelCsv({ dates, symbols, prices }: Panel): Buffer {
  const width = symbols.length;
  const rows = dates.map((date, row) =>
    Buffer.from(csvLine([date, ...prices.subarray(row * width, (row + 1) * width)])),
  );
  return Buffer.concat([Buffer.from(csvLine(["Date", ...symbols])), ...rows]);
}
