-- The price cache. docs/cache.md describes each column. Dates are YYYY-MM-DD; moments are ISO 8601 in UTC.

CREATE TABLE symbols (
  id            INTEGER PRIMARY KEY,
  symbol        TEXT NOT NULL UNIQUE,
  source        TEXT NOT NULL,
  currency      TEXT,
  time_zone     TEXT,
  asked_from    TEXT,
  asked_to      TEXT,
  complete_to   TEXT NOT NULL,
  first_date    TEXT NOT NULL,
  last_date     TEXT NOT NULL,
  bars          INTEGER NOT NULL,
  downloaded_at TEXT NOT NULL,
  refreshed_at  TEXT NOT NULL,
  last_error    TEXT
) STRICT;

-- A whole column in one value: a backtest reads two values a symbol instead of a row a price.
-- SQLite does not notice a changed byte inside a value, hence the checksum.
CREATE TABLE price_columns (
  symbol   TEXT NOT NULL REFERENCES symbols (symbol) ON DELETE CASCADE,
  field    TEXT NOT NULL,
  checksum BLOB NOT NULL,
  data     BLOB NOT NULL,
  PRIMARY KEY (symbol, field)
) STRICT;

CREATE TABLE corporate_actions (
  symbol TEXT NOT NULL REFERENCES symbols (symbol) ON DELETE CASCADE,
  date   TEXT NOT NULL,
  kind   TEXT NOT NULL,
  value  REAL NOT NULL,
  PRIMARY KEY (symbol, date, kind)
) STRICT, WITHOUT ROWID;

-- A symbol is listed here even when Yahoo has no accounts for it, so that it is not asked again on every run.
CREATE TABLE fundamentals_symbols (
  symbol       TEXT PRIMARY KEY,
  refreshed_at TEXT NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE fundamentals (
  symbol         TEXT NOT NULL REFERENCES fundamentals_symbols ON DELETE CASCADE,
  period_end     TEXT NOT NULL,
  published      TEXT NOT NULL,
  roe            REAL,
  debt_to_equity REAL,
  cash_ratio     REAL,
  PRIMARY KEY (symbol, period_end)
) STRICT, WITHOUT ROWID;
