import { createHash } from "node:crypto";
import Sqlite, { type Database } from "better-sqlite3";

/** One trading day. Only the adjusted close is sure to be there; another field that is missing is NaN. */
export interface Bar {
  /** Days since 1970-01-01, at the exchange. */
  day: number;
  open: number;
  high: number;
  low: number;
  close: number;
  adjustedClose: number;
  volume: number;
}

export interface CorporateAction {
  date: string;
  kind: "dividend" | "split";
  /** Cash a share, or new shares for each old one. */
  value: number;
}

export interface History {
  /** Ascending, one a day. */
  bars: Bar[];
  actions: CorporateAction[];
}

/** Adjusted closes alone: all that a backtest reads, and all that an import has. */
export interface Series {
  days: Int32Array;
  prices: Float64Array;
}

const QUOTE_FIELDS = ["open", "high", "low", "close", "volume"] as const;
type QuoteField = (typeof QUOTE_FIELDS)[number];
type Field = "day" | "adjusted_close" | QuoteField;

function checksumOf(data: Uint8Array): Buffer {
  return createHash("sha256").update(data).digest().subarray(0, 8);
}

/** Reads checked columns. Equal columns, such as the days of one exchange's stocks, are read once and shared. */
function columnReader(db: Database): (symbol: string, field: Field) => ArrayBufferLike {
  const select = (what: string) =>
    db.prepare<[string, Field], Buffer>(`SELECT ${what} FROM price_columns WHERE symbol = ? AND field = ?`).pluck();
  const [checksums, contents] = [select("checksum"), select("data")];
  const seen = new Map<string | undefined, ArrayBufferLike>();
  return (symbol, field) => {
    const checksum = checksums.get(symbol, field)?.toString("hex");
    const known = seen.get(checksum);
    if (known) return known;
    const data = contents.get(symbol, field);
    if (data === undefined || checksumOf(data).toString("hex") !== checksum) {
      throw new Sqlite.SqliteError(`the ${field} column of ${symbol} fails its checksum`, "SQLITE_CORRUPT");
    }
    const { buffer, byteOffset, byteLength } = data;
    const column = byteLength === buffer.byteLength ? buffer : buffer.slice(byteOffset, byteOffset + byteLength);
    seen.set(checksum, column);
    return column;
  };
}

function writeColumn(db: Database, symbol: string, field: Field, values: Int32Array | Float64Array): void {
  const data = Buffer.from(values.buffer, values.byteOffset, values.byteLength);
  const insert = db.prepare("INSERT INTO price_columns (symbol, field, checksum, data) VALUES (?, ?, ?, ?)");
  insert.run(symbol, field, checksumOf(data), data);
}

/** Reads many symbols within one transaction. What it gives must not be changed. */
export function priceReader(db: Database) {
  const read = columnReader(db);
  return {
    series: (symbol: string): Series => ({
      days: new Int32Array(read(symbol, "day")),
      prices: new Float64Array(read(symbol, "adjusted_close")),
    }),
    /** Only symbols from Yahoo have quotes, which it adjusts for splits but not for dividends. */
    quotes: (symbol: string, field: QuoteField) => new Float64Array(read(symbol, field)),
  };
}

/** Replaces all of the symbol's prices, dividends and splits. */
export function writeSeries(db: Database, symbol: string, { days, prices }: Series): void {
  db.prepare("DELETE FROM price_columns WHERE symbol = ?").run(symbol);
  db.prepare("DELETE FROM corporate_actions WHERE symbol = ?").run(symbol);
  writeColumn(db, symbol, "day", days);
  writeColumn(db, symbol, "adjusted_close", prices);
}

export function readActions(db: Database, symbol: string): CorporateAction[] {
  const query = "SELECT date, kind, value FROM corporate_actions WHERE symbol = ? ORDER BY date, kind";
  return db.prepare<[string], CorporateAction>(query).all(symbol);
}

/** Everything stored for a symbol from Yahoo. */
export function readHistory(db: Database, symbol: string): History {
  const read = priceReader(db);
  const { days, prices } = read.series(symbol);
  const [open, high, low, close, volume] = QUOTE_FIELDS.map((field) => read.quotes(symbol, field));
  const bars = Array.from(days, (day, i) => ({
    day,
    open: open[i],
    high: high[i],
    low: low[i],
    close: close[i],
    adjustedClose: prices[i],
    volume: volume[i],
  }));
  return { bars, actions: readActions(db, symbol) };
}

export function writeHistory(db: Database, symbol: string, { bars, actions }: History): void {
  const column = (field: keyof Bar) => bars.map((bar) => bar[field]);
  writeSeries(db, symbol, { days: new Int32Array(column("day")), prices: new Float64Array(column("adjustedClose")) });
  for (const field of QUOTE_FIELDS) writeColumn(db, symbol, field, new Float64Array(column(field)));
  const insert = db.prepare("INSERT INTO corporate_actions (symbol, date, kind, value) VALUES (?, ?, ?, ?)");
  for (const { date, kind, value } of actions) insert.run(symbol, date, kind, value);
}
