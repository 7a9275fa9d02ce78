import { isAscii } from "node:buffer";
import { join } from "node:path";
import type { Run } from "../../study/run.js";
import { type CsvCell, csvLine } from "../csv.js";
import { backtestTables } from "./backtest.js";
import { frontierTables, optimizeTables } from "./optimize.js";
import { sweepTables } from "./sweep.js";
import type { Table } from "./table.js";

const PIECE_LENGTH = 1 << 20;

/** A run's CSV files. A table without rows is written too, to replace an earlier run's. */
export function csvFiles(run: Run, folder: string): [path: string, content: Uint8Array][] {
  return [...tablesOf(run), aboutTable(run)].map((table) => [join(folder, `${table.name}.csv`), encode(table)]);
}

function tablesOf(run: Run): Table[] {
  switch (run.kind) {
    case "backtest":
      return backtestTables(run);
    case "optimize":
      return optimizeTables(run);
    case "frontier":
      return frontierTables(run);
    case "sweep":
      return sweepTables(run);
  }
}

function aboutTable(run: Run): Table {
  const { from, to, periodsPerYear, isSimulated, fingerprint } = run.data;
  const { kind, version } = run;
  const luck =
    run.kind === "sweep"
      ? { deflatedSharpe: run.deflatedSharpe, overfittingProbability: run.overfittingProbability }
      : {};
  const facts = { kind, version, isSimulated: String(isSimulated), from, to, periodsPerYear, fingerprint, ...luck };
  const rows: CsvCell[][] = [
    ...Object.entries(facts),
    ["config", JSON.stringify(run.config)],
    ...run.warnings.map(({ code, message }) => [`warning.${code}`, message]),
  ];
  return { name: "about", header: ["key", "value"], rows };
}

/** In pieces, since daily weights of many assets can outgrow the longest string. */
function encode({ header, rows }: Table): Uint8Array {
  const pieces: Buffer[] = [];
  let text = csvLine(header);
  for (const row of rows) {
    text += csvLine(row);
    if (text.length < PIECE_LENGTH) continue;
    pieces.push(Buffer.from(text));
    text = "";
  }
  pieces.push(Buffer.from(text));
  // Excel reads UTF-8 only after a byte-order mark. Plain ASCII needs none, and some other readers trip on it.
  if (!pieces.every(isAscii)) pieces.unshift(Buffer.from("\ufeff"));
  return Buffer.concat(pieces);
}
