-- Saved runs and unfinished sweeps. docs/saved-runs.md describes each column.

-- Equal results are kept once. The digest also shows a changed byte, which SQLite would not notice.
-- Small parts are written in half the time of one large value.
CREATE TABLE run_results (
  digest TEXT NOT NULL,
  field  TEXT NOT NULL,
  part   INTEGER NOT NULL,
  data   BLOB NOT NULL,
  PRIMARY KEY (digest, field, part)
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
  result      TEXT NOT NULL,
  config      TEXT NOT NULL
) STRICT;

CREATE INDEX runs_by_study ON runs (study, fingerprint);

CREATE TABLE sweep_checkpoints (
  sweep       TEXT NOT NULL,
  first_trial INTEGER NOT NULL,
  saved_at    TEXT NOT NULL,
  digest      TEXT NOT NULL,
  trials      TEXT NOT NULL,
  PRIMARY KEY (sweep, first_trial)
) STRICT;
