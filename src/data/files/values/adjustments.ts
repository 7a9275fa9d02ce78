import { roleOf } from "../cells/headings.js";
import type { Convention } from "../conventions.js";
import { rowFault } from "../grid.js";
import { placeOf, type Readings, type ReadRequest } from "../readings.js";

/** Divides traded prices by the file's factor for splits, if it has one. */
export function adjustForSplits(file: Readings, { ifUnadjusted }: Convention, request: ReadRequest): Readings {
  const factors = file.companions?.splitFactor;
  if (factors === undefined) {
    const isTraded = file.fields.some((field) => roleOf(field) === "price");
    if (!ifUnadjusted || !isTraded || request.kind !== "prices" || request.unadjusted) return file;
    const warning = { code: "unadjusted-prices", message: `${file.source}: ${ifUnadjusted}.` } as const;
    return { ...file, warnings: [...file.warnings, warning] };
  }
  const values = file.values.map((price, index) => {
    // A factor of zero marks the days after a security's last trade.
    if (Number.isNaN(price) || factors[index] === 0) return Number.NaN;
    if (factors[index] > 0) return price / factors[index];
    const { row, symbol, date } = placeOf(file, index);
    throw rowFault(file.source, row, `${symbol} has a price but no factor for splits on ${date}. Fill it in`);
  });
  const note = "Divided the prices by the file's factor for splits. They leave out dividends.";
  return { ...file, values, notes: [...file.notes, note] };
}
