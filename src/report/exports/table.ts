import { METRIC_NAMES, type Metrics } from "../../evaluate/metrics.js";
import type { Summary } from "../../evaluate/summary.js";
import type { CsvCell } from "../csv.js";
import type { ExportName } from "./names.js";

/** A tidy table: one observation a row. Long ones make their rows as they are written. */
export interface Table {
  name: ExportName;
  header: readonly string[];
  rows: Iterable<readonly CsvCell[]>;
}

/** Each column's name, and how to get its cell. */
export type Columns<Item> = Record<string, (item: Item) => CsvCell | boolean>;

export function tableOf<Item>(name: ExportName, items: readonly Item[], columns: Columns<Item>): Table {
  const asCell = (value: CsvCell | boolean) => (typeof value === "boolean" ? String(value) : value);
  const rows = items.map((item) => Object.values(columns).map((cellOf) => asCell(cellOf(item))));
  return { name, header: Object.keys(columns), rows };
}

export const metricColumns: Columns<{ metrics: Metrics }> = Object.fromEntries(
  METRIC_NAMES.map((name) => [name, ({ metrics }: { metrics: Metrics }) => metrics[name]]),
);

export function summaryColumns<Item>(prefix: string, of: (item: Item) => Summary): Columns<Item> {
  return {
    [`${prefix}Median`]: (item) => of(item).median,
    [`${prefix}Mean`]: (item) => of(item).mean,
    [`${prefix}Sd`]: (item) => of(item).sd,
    [`${prefix}Best`]: (item) => of(item).best,
    [`${prefix}Worst`]: (item) => of(item).worst,
  };
}
