-- Saved runs and unfinished sweeps. docs/saved-runs.md describes each column.

-- Equal results are kept once. The digest also shows a changed byte, which SQLite would not notice.
CREATE TABLE run_results (
  digest  TEXT PRIMARY KEY,
  outline TEXT NOT NULL,
  numbers BLOB NOT NULL
) STRICT;

-- AUTOINCREMENT, so that the id of a removed run never names another.
CREATE TABLE runs (
  id          INTEGER PRIMARY KEY AUTOINCREMENT,
  saved_at    TEXT NOT NULL,
  kind        TEXT NOT NULL,
  study       TEXT,
  fingerprint TEXT NOT NULL,
  assets      INTEGER NOT NULL,
  first_date  TEXT,
  last_date   TEXT,
  result      TEXT NOT NULL REFERENCES run_results,
  config      TEXT NOT NULL
) STRICT;

CREATE INDEX runs_by_study ON runs (study, fingerprint);
CREATE INDEX runs_by_result ON runs (result);

CREATE TABLE sweep_checkpoints (
  sweep       TEXT NOT NULL,
  first_trial INTEGER NOT NULL,
  saved_at    TEXT NOT NULL,
  digest      TEXT NOT NULL,
  trials      TEXT NOT NULL,
  PRIMARY KEY (sweep, first_trial)
) STRICT;
