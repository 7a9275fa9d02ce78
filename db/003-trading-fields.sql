-- Format 3. docs/storage.md describes each column. It also allows new values in two existing columns:
-- price_columns.field may be adjusted_open or dollar_volume, and corporate_actions.kind may be capital-gain.

-- A history downloaded in format 2 lacks its capital gains, and its closes of zero or less.
ALTER TABLE symbols ADD COLUMN format INTEGER NOT NULL DEFAULT 2;

-- A finished day that Yahoo lists, but has no close for yet.
ALTER TABLE symbols ADD COLUMN pending_date TEXT;

-- How many steps of the adjusted close disagreed with the distributions when it was stored. Null is not checked.
-- Where it is 0, a study is spared the check, which would double the time of a load.
ALTER TABLE symbols ADD COLUMN wrong_adjustments INTEGER;

-- A rate can be zero or negative. Such values are kept apart, so that no reader of prices can meet one.
CREATE TABLE nonpositive_closes (
  symbol TEXT NOT NULL REFERENCES symbols (symbol) ON DELETE CASCADE,
  date   TEXT NOT NULL,
  close  REAL NOT NULL,
  PRIMARY KEY (symbol, date)
) STRICT, WITHOUT ROWID;
