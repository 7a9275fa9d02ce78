import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { addDays, dayNumber } from "../../../src/common/dates.js";
import { cursorOver } from "../../../src/data/files/values/cursor.js";
import { readAnyFile } from "../../../src/data/files/values/general.js";
import { readPlainWide } from "../../../src/data/files/values/plain-wide.js";
import { plain, read } from "./support.js";

// A file that is read without a call of `cursorOver` was scanned.
vi.mock("../../../src/data/files/values/cursor.js", { spy: true });

const SETTINGS = { seed: 4, numRuns: 300 };
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

/** Prices in cents, or null. The first row and column are full, and some day is past the 12th. */
const panels = fc
  .record({
    symbols: fc.shuffledSubarray(["AAPL", "BBCA.JK", "^GSPC", "LOW", "Nestlé", "BRK-B", "S&P 500"], { minLength: 2 }),
    start: fc.integer({ min: 0, max: 9000 }),
    rows: fc.array(fc.array(fc.option(fc.integer({ min: 1, max: 3e8 })), { minLength: 7, maxLength: 7 }), {
      minLength: 14,
      maxLength: 14,
    }),
  })
  .map(({ symbols, start, rows }) => ({
    symbols,
    dates: rows.map((_, i) => addDays("1995-01-01", start + i)),
    cents: rows.map((row, i) => symbols.map((_, j) => row[j] ?? (i === 0 || j === 0 ? 1050 : null))),
  }));

const DATE_STYLES = {
  iso: (y, m, d) => `${y}-${m}-${d}`,
  zoned: (y, m, d) => `${y}-${m}-${d} 00:00:00+11:00`,
  dayFirst: (y, m, d) => `${d}.${m}.${y}`,
  monthFirst: (y, m, d) => `${+m}/${+d}/${y}`,
  named: (y, m, d) => `${MONTHS[m - 1]} ${+d}, ${y}`,
  compact: (y, m, d) => `${y}${m}${d}`,
  serial: (y, m, d) => String(dayNumber(`${y}-${m}-${d}`) + 25569),
};

const dialects = fc.record({
  shape: fc.constantFrom("wide", "long", "levels"),
  delimiter: fc.constantFrom(",", ";", "\t"),
  marks: fc.constantFrom([".", ""], [".", ","], [",", ""], [",", "."], [",", " "]),
  currency: fc.constantFrom("", "$", "Rp "),
  missing: fc.constantFrom("", "NA", "null", "#N/A", "-"),
  dateStyle: fc.constantFrom(...Object.keys(DATE_STYLES)),
  lineEnd: fc.constantFrom("\n", "\r\n", "\r"),
  encoding: fc.constantFrom("utf8", "utf8-mark", "utf16le-mark", "latin1"),
  quoteAll: fc.boolean(),
  padded: fc.boolean(),
  framed: fc.boolean(),
  reversed: fc.boolean(),
  gzip: fc.boolean(),
});

function write({ symbols, dates, cents }, dialect) {
  const { shape, delimiter, marks, quoteAll, padded, framed, encoding } = dialect;
  const number = (value) => {
    if (value === null) return dialect.missing;
    const whole = String(Math.floor(value / 100)).replace(/\B(?=(\d{3})+$)/g, marks[1]);
    return `${dialect.currency}${whole}${marks[0]}${String(value % 100).padStart(2, "0")}`;
  };
  const wide = dates.map((date, i) => [DATE_STYLES[dialect.dateStyle](...date.split("-")), ...cents[i].map(number)]);
  if (dialect.reversed) wide.reverse();
  const blanks = symbols.map(() => "");
  const rows = {
    wide: [["Date", ...symbols], ...wide],
    long: [
      ["Symbol", "Date", "Close"],
      ...wide.flatMap(([date, ...row]) => row.map((cell, j) => [symbols[j], date, cell])),
    ],
    levels: [
      ["Price", ...symbols.map(() => "Volume"), ...symbols.map(() => "Close")],
      ["Ticker", ...symbols, ...symbols],
      ["Date", ...blanks, ...blanks],
      ...wide.map(([date, ...row]) => [date, ...symbols.map(() => "700"), ...row]),
    ],
  }[shape];
  const cell = (text) => (quoteAll || text.includes(delimiter) ? `"${text}"` : padded ? ` ${text} ` : text);
  const lines = rows.map((row) => row.map(cell).join(delimiter));
  const text = (framed ? ["Prices, daily", "", ...lines, "", "Source: a test"] : lines).join(dialect.lineEnd);
  const bytes = Buffer.from(encoding.endsWith("-mark") ? `\ufeff${text}` : text, encoding.replace("-mark", ""));
  return dialect.gzip ? gzipSync(bytes) : bytes;
}

const expected = ({ symbols, dates, cents }) =>
  plain({ dates, symbols, prices: cents.flat().map((value) => (value === null ? Number.NaN : value / 100)) });

test("a random panel in a random dialect reads back exactly", () =>
  fc.assert(
    fc.asyncProperty(panels, dialects, async (panel, dialect) => {
      expect(plain((await read(write(panel, dialect))).panel)).toEqual(expected(panel));
    }),
    SETTINGS,
  ));

const damages = fc.record({
  at: fc.nat(100_000),
  remove: fc.constantFrom(0, 1, 1, 40, 1e6),
  insert: fc.oneof(
    fc.uint8Array({ maxLength: 3 }),
    fc.constantFrom(...',;\t"\n\r.-e ').map((text) => Buffer.from(text)),
  ),
});
const damage = (bytes, { at, remove, insert }) =>
  Buffer.concat([bytes.subarray(0, at % bytes.length), insert, bytes.subarray((at % bytes.length) + remove)]);

// A digit changed into another is a sound file with another price, so no reader can promise the very same panel.
test("random damage gives a one-line error, or changes nothing but the rows that it hit", async () => {
  let accepted = 0;
  await fc.assert(
    fc.asyncProperty(panels, dialects, damages, async (panel, dialect, harm) => {
      const result = await read(damage(write(panel, dialect), harm)).catch((error) => error);
      if (result instanceof Error) {
        expect(result).toMatchObject({ name: "InputError", message: expect.stringContaining("X.csv") });
        return;
      }
      const [before, after] = [expected(panel), plain(result.panel)];
      if (dialect.gzip) expect(after).toEqual(before);
      expect(after.dates).toEqual([...new Set(after.dates)].sort());
      accepted++;
      expect(result.panel.prices.every((price) => Number.isNaN(price) || (price > 0 && price < Infinity))).toBe(true);
      const isChanged = (date, row) =>
        panel.symbols.some((symbol) => {
          const price = after[symbol]?.[row] ?? null;
          return price !== null && price !== before[symbol][before.dates.indexOf(date)];
        });
      expect(after.dates.filter(isChanged).length).toBeLessThanOrEqual(2);
    }),
    { ...SETTINGS, numRuns: 3 * SETTINGS.numRuns },
  );
  expect(accepted).toBeGreaterThan(100);
});

const numberTexts = fc.oneof(
  fc.stringMatching(/^-?\d{1,10}\.\d{0,10}$/),
  fc.stringMatching(/^\d{0,18}$/),
  fc.stringMatching(/^[-+]?\d{0,2}\.\d{1,25}([eE][-+]?\d\d?)?$/),
  fc.double({ noNaN: true, noDefaultInfinity: true }).map(String),
);

test("the plain reader rounds every number as Number does", () =>
  fc.assert(
    fc.property(fc.array(numberTexts, { minLength: 20, maxLength: 20 }), (texts) => {
      const bytes = Buffer.from(`Date,${texts.map((_, i) => `S${i}`)}\n2024-02-29,${texts}`);
      const { values } = readPlainWide({ name: "X", bytes }, { kind: "prices", decimal: "point" });
      expect([...values]).toEqual(texts.map((text) => (text === "" ? Number.NaN : Number(text))));
    }),
    SETTINGS,
  ));

test("whatever the plain reader accepts, the general one reads the same", async () => {
  const headings = [
    "A",
    "B",
    '"C D"',
    "7203",
    "LOW",
    "OPEN",
    "DAY",
    "CODE",
    "NO",
    "NA",
    "'=X",
    "A.Close",
    "A.Open",
    "Close",
    "Volume",
    "symbol",
    "Jan 2024",
    "2024Q1",
  ];
  const files = fc.record({
    first: fc.constantFrom("Date", "", "\ufeffdate"),
    names: fc.shuffledSubarray(headings, { minLength: 1, maxLength: 5 }),
    cells: fc.array(fc.oneof(numberTexts, fc.constantFrom("9.025", "45000", "995")), { minLength: 15, maxLength: 15 }),
    days: fc.array(fc.integer({ min: 0, max: 70 }), { minLength: 1, maxLength: 3 }),
    lineEnd: fc.constantFrom("\n", "\r\n"),
    harm: fc.option(damages, { freq: 2 }),
    symbols: fc.option(fc.subarray(["A", "B", "LOW"], { minLength: 1 }), { nil: undefined, freq: 2 }),
  });
  const asLists = (file) => ({
    ...file,
    dates: Array.from(file.dateOfRow, (i) => file.dates[i]),
    dateOfRow: undefined,
    rowNumbers: [...file.rowNumbers],
  });
  let accepted = 0;
  await fc.assert(
    fc.asyncProperty(files, async ({ first, names, cells, days, lineEnd, harm, symbols }) => {
      const rows = days.map((day, i) => [addDays("2024-01-01", day), ...names.map((_, j) => cells[5 * i + j])]);
      const whole = Buffer.from([[first, ...names], ...rows, []].join(lineEnd));
      const source = { name: "X", bytes: harm ? damage(whole, harm) : whole };
      const quick = readPlainWide(source, { kind: "prices", symbols });
      if (quick === undefined || quick.symbols.length === 0) return;
      accepted++;
      expect(asLists(await readAnyFile(source, "X", { kind: "prices", symbols }))).toEqual(asLists(quick));
    }),
    { ...SETTINGS, numRuns: 10 * SETTINGS.numRuns },
  );
  expect(accepted).toBeGreaterThan(100);
});

const cellsOf = {
  date: fc.constantFrom("2024-01-12", '"2024-01-15"', "16/01/2024", "20240117"),
  symbol: fc.constantFrom("A", '"A"', " A", "B C", "7203", '"D,E"', "Nestlé", "NestlÃ©"),
  figure: fc.oneof(
    numberTexts,
    numberTexts,
    fc.constantFrom("NA", '"2.5"', "", "0", "-99.99", "$3", "2%", "1.5 Dividend"),
  ),
};

test("a second column of dates is noticed, though it starts late and is not read", async () => {
  const rows = Array.from({ length: 60 }, (_, i) => [addDays("2024-01-01", i), 1.5, i < 50 ? "" : "2020-01-01", 2.5]);
  await expect(read(["Date,A,Other,B", ...rows].join("\n"), { symbols: ["B"] })).rejects.toThrow(
    /row 52: .* other dates/,
  );
});

test.each([
  ["date,symbol,value", "values", ",", "point"],
  ["symbol;date;return", "returns", ";", "comma"],
  ["date,volume,close", "prices", ",", "point"],
  ["date\topen\tclose", "prices", "\t", "point"],
  ["date;A;B", "returns", ";", "comma"],
  ["date|A|B", "values", "|", "point"],
])("%j reads the same scanned as split into cells", async (header, kind, delimiter, decimal) => {
  const inStyle = (text) => (decimal === "comma" ? text.replace(".", ",") : text);
  const cells = header.split(delimiter).map((heading) => cellsOf[heading] ?? cellsOf.figure.map(inStyle));
  const files = fc.record({
    title: fc.constantFrom([], [], ["Daily figures", ""]),
    rows: fc.array(fc.tuple(...cells), { minLength: 1, maxLength: 6 }),
    lineEnd: fc.constantFrom("\n", "\r\n"),
    harm: fc.option(damages, { freq: 2 }),
    symbols: fc.option(fc.subarray(["A", "7203", "X"], { minLength: 1 }), { nil: undefined, freq: 2 }),
  });
  let scanned = 0;
  await fc.assert(
    fc.asyncProperty(files, async ({ title, rows, lineEnd, harm, symbols }) => {
      const body = Buffer.from(rows.map((row) => row.join(delimiter)).join(lineEnd));
      const text = [...title, header, harm ? damage(body, harm) : body].join(lineEnd);
      fc.pre(!text.includes("\0"));
      const request = { kind, decimal, symbols, companions: ["open", "volume"] };
      const outcome = (bytes) => readAnyFile({ name: "X", bytes }, "X", request).catch(({ message }) => message);
      // Only UTF-8 is scanned.
      const split = await outcome(Buffer.from(`\ufeff${text}`, "utf16le"));
      vi.mocked(cursorOver).mockClear();
      expect(await outcome(Buffer.from(text))).toEqual(split);
      if (typeof split !== "string" && vi.mocked(cursorOver).mock.calls.length === 0) scanned++;
    }),
    { ...SETTINGS, numRuns: 5 * SETTINGS.numRuns },
  );
  expect(scanned).toBeGreaterThan(100);
});

test.each([
  [
    "long",
    "date,symbol,price\n2024-01-15,A,1.5\n2024-01-15,B,NA\n2024-01-16,B,3\n2024-01-16,A,2.5\n",
    { A: [1.5, 2.5], B: [null, 3] },
  ],
  ["European", "Kurse\n\nDatum;A;B\n15.01.2024;1,5;1.234,5\n16.01.2024;2,5;\n", { A: [1.5, 2.5], B: [1234.5, null] }],
  ["Yahoo", "Date,Open,Close,Adj Close,Volume\n2024-01-15,1,2,1.5,10\n2024-01-16,2,3,2.5,0\n", { X: [1.5, 2.5] }],
  ["CRSP", "PERMNO,date,PRC\n10107,20240115,-1.5\n10107,20240116,2.5\n10107,20240117,0\n", { 10107: [1.5, 2.5] }],
])("a %s file is scanned", async (_, text, prices) => {
  vi.mocked(cursorOver).mockClear();
  const { panel } = await read(text, { fields: ["opens", "dollarVolumes"] });
  expect(plain(panel)).toEqual({ dates: ["2024-01-15", "2024-01-16"], ...prices });
  expect(cursorOver).not.toHaveBeenCalled();
});
