import type { Database } from "better-sqlite3";
import type { Fundamentals } from "../fundamentals.js";

/** When Yahoo last answered for each symbol's fundamentals. */
export function readFundamentalsRefreshes(db: Database): Map<string, string> {
  const query = db.prepare<[], [string, string]>("SELECT symbol, refreshed_at FROM fundamentals_symbols");
  return new Map(query.raw().all());
}

/** A symbol's periods, oldest first. */
export function readFundamentals(db: Database, symbol: string): Fundamentals[] {
  const query = `
    SELECT symbol, period_end AS periodEnd, published, roe, debt_to_equity AS debtToEquity, cash_ratio AS cashRatio
    FROM fundamentals WHERE symbol = ? ORDER BY period_end`;
  return db.prepare<[string], Fundamentals>(query).all(symbol);
}

/**
 * Adds periods, and ratios that were unknown. Yahoo keeps only the last few years, so nothing is deleted; and a
 * ratio is never replaced, because a restated figure was not known on the publication date.
 */
export function addFundamentals(db: Database, symbol: string, records: readonly Fundamentals[], now: string): void {
  db.prepare(
    `INSERT INTO fundamentals_symbols (symbol, refreshed_at) VALUES (@symbol, @now)
     ON CONFLICT DO UPDATE SET refreshed_at = @now`,
  ).run({ symbol, now });
  const upsert = db.prepare(
    `INSERT INTO fundamentals (symbol, period_end, published, roe, debt_to_equity, cash_ratio)
     VALUES (@symbol, @periodEnd, @published, @roe, @debtToEquity, @cashRatio)
     ON CONFLICT DO UPDATE SET roe = coalesce(roe, @roe), debt_to_equity = coalesce(debt_to_equity, @debtToEquity),
                               cash_ratio = coalesce(cash_ratio, @cashRatio)`,
  );
  for (const record of records) upsert.run(record);
}
