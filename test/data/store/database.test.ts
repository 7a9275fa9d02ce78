import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import Sqlite from "better-sqlite3";
import { afterEach, describe, expect, test, vi } from "vitest";
import { InputError, RunError } from "../../../src/common/errors.js";
import { importPanel } from "../../../src/data/cache/import.js";
import { loadCachedPrices } from "../../../src/data/cache/load-prices.js";
import { openDatabase, withDatabase } from "../../../src/data/store/database.js";
import { databasePath } from "../../../src/data/store/location.js";
import { readSymbols } from "../../../src/data/store/symbols.js";
import { tempFile, tempFolder } from "../../support/cli.js";
import { weekdays } from "../../support/yahoo-server.js";

const newPath = () => join(tempFolder(), "w.db");
const panelOf = (symbol) => ({
  dates: weekdays("2001-01-01", 3000),
  symbols: [symbol],
  prices: Float64Array.from({ length: 3000 }, (_, i) => i + 1.5),
});

async function filled() {
  const path = newPath();
  await withDatabase(path, {}, (store) => importPanel(store, panelOf("A"), {}));
  return path;
}

function edit(path, sql) {
  new Sqlite(path).exec(sql).close();
  return path;
}

function editBytes(path, change) {
  writeFileSync(path, change(readFileSync(path)));
  return path;
}

afterEach(() => vi.unstubAllEnvs());

test("a new database gets its folder, WAL, our mark and every migration", async () => {
  const path = join(tempFolder(), "deep", "er", "w.db");
  const pragmas = await withDatabase(path, {}, (store) =>
    store.read((db) => ["journal_mode", "application_id", "user_version"].map((p) => db.pragma(p, { simple: true }))),
  );
  expect(pragmas).toEqual(["wal", Buffer.from("WKFO").readInt32BE(), readdirSync("db").length]);
  expect(readdirSync(dirname(path))).toEqual(["w.db"]);
});

test("an empty file is taken as a new database, and reading makes no file", async () => {
  expect((await withDatabase(tempFile("w.db", ""), {}, (store) => store.read(readSymbols))).size).toBe(0);
  const path = newPath();
  expect((await withDatabase(path, { create: false }, (store) => store.read(readSymbols))).size).toBe(0);
  expect(existsSync(path)).toBe(false);
});

test("the path is the one given, else WALKFOLIO_DB, else in the data folder", () => {
  vi.stubEnv("WALKFOLIO_DB", "env.db");
  expect(databasePath(":memory:")).toBe(resolve(":memory:"));
  expect(databasePath()).toBe(resolve("env.db"));
  const home = tempFolder();
  vi.stubEnv("WALKFOLIO_DB", "").stubEnv("XDG_DATA_HOME", home).stubEnv("LOCALAPPDATA", home);
  expect(databasePath()).toBe(join(home, "walkfolio", "walkfolio.db"));
});

describe("is refused untouched", () => {
  test.each([
    ["a CSV file", () => tempFile("p.csv", "Date,A\n".repeat(200)), /not a walkfolio database/],
    ["a file of one byte", () => tempFile("p.txt", "x"), /not a walkfolio database/],
    ["another program's database", () => edit(newPath(), "CREATE TABLE t (x)"), /not a walkfolio database/],
    ["an empty one with another mark", () => edit(newPath(), "PRAGMA application_id = 7"), /not a walkfolio database/],
    ["a newer one", async () => edit(await filled(), "PRAGMA user_version = 900"), /newer walkfolio \(schema 900/],
    ["a truncated one", async () => editBytes(await filled(), (bytes) => bytes.subarray(0, 20_000)), /is damaged/],
    ["one with a wiped page", async () => editBytes(await filled(), (b) => b.fill(0, 4096, 8192)), /is damaged/],
  ])("%s", async (_, make, message) => {
    const path = await make();
    const before = readFileSync(path);
    expect(() => openDatabase(path, { verify: true })).toThrow(message);
    expect(() => openDatabase(path, { verify: true })).toThrow(InputError);
    expect(readFileSync(path).equals(before)).toBe(true);
    expect(readdirSync(dirname(path))).toHaveLength(1);
  });

  test("another program's database with a log left by a crash", () => {
    const live = newPath();
    const db = new Sqlite(live).exec("PRAGMA journal_mode = WAL; CREATE TABLE t (x)");
    const contents = (path) => [readFileSync(path), readFileSync(`${path}-wal`)];
    const before = contents(live);
    db.close();
    const path = tempFile("w.db", before[0]);
    writeFileSync(`${path}-wal`, before[1]);
    expect(() => openDatabase(path)).toThrow(/not a walkfolio database/);
    expect(contents(path)).toEqual(before);
  });

  test("a folder", () => expect(() => openDatabase(tempFolder())).toThrow(/is a folder/));
});

test("one changed bit in a price, which SQLite cannot see, is caught", async () => {
  const db = editBytes(await filled(), (bytes) => {
    bytes[bytes.indexOf(Buffer.from(Float64Array.of(1234.5).buffer))] ^= 1;
    return bytes;
  });
  openDatabase(db, { verify: true }).close();
  await expect(loadCachedPrices({ db })).rejects.toThrow(/is damaged/);
});

test("a locked database can be read, and a write says that it is locked", async () => {
  const path = await filled();
  const other = new Sqlite(path).exec("BEGIN IMMEDIATE; DELETE FROM symbols");
  const store = openDatabase(path, { busyMs: 20 });
  expect([...store.read(readSymbols).keys()]).toEqual(["A"]);
  expect(() => importPanel(store, panelOf("B"), {})).toThrow(/is locked by another program/);
  expect(() => importPanel(store, panelOf("B"), {})).toThrow(RunError);
  other.close();
  expect(importPanel(store, panelOf("B"), {}).imported).toHaveLength(1);
  store.close();
});

test("a full disk loses nothing", async () => {
  await withDatabase(await filled(), {}, (store) => {
    store.read((db) => db.pragma("max_page_count = 1"));
    expect(() => importPanel(store, panelOf("B"), {})).toThrow(/the disk is full/);
    expect([...store.read(readSymbols).keys()]).toEqual(["A"]);
  });
});

test("a read sees one snapshot while another connection writes", async () => {
  const path = await filled();
  const [reader, writer] = [openDatabase(path), openDatabase(path)];
  const sizes = reader.read((db) => {
    const before = readSymbols(db).size;
    importPanel(writer, panelOf("B"), {});
    return [before, readSymbols(db).size];
  });
  expect([...sizes, reader.read(readSymbols).size]).toEqual([1, 1, 2]);
  reader.close();
  writer.close();
});
