import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { readPriceFiles } from "../../../src/data/files/read.js";
import { runCli, tempFile, tempFolder } from "../../support/cli.js";
import { codes, plain, read, refusal, table, zip } from "./support.js";

const dates = ["2024-01-12", "2024-01-15"];
const [D1, D2] = dates;
const [T1, T2] = [1705017600, 1705276800];
const json = (value) => JSON.stringify(value);

describe("JSON", () => {
  const bar = (close) => ({ o: 9, h: 30, l: 1, c: close, v: 7 });
  test.each([
    [
      "records",
      json([
        { Date: D1, A: 1.5, B: 20 },
        { Date: D2, A: 2.5, B: 21 },
      ]),
    ],
    [
      "a record a line",
      [
        [D1, "A", 1.5],
        [D1, "B", 20],
        [D2, "A", 2.5],
        [D2, "B", 21],
      ]
        .map(([date, symbol, close]) => json({ date, symbol, close }))
        .join("\n"),
    ],
    ["pandas' columns", json({ A: { [1000 * T1]: 1.5, [1000 * T2]: 2.5 }, B: { [1000 * T2]: 21, [1000 * T1]: 20 } })],
    ["pandas' numbered rows", json({ Date: { 0: D1, 1: D2 }, A: { 0: 1.5, 1: 2.5 }, B: { 0: 20, 1: 21 } })],
    ["pandas' index", json({ [`${D1}T00:00:00.000`]: { A: 1.5, B: 20 }, [`${D2}T00:00:00.000`]: { A: 2.5, B: 21 } })],
    [
      "pandas' split",
      json({
        columns: ["A", "B"],
        index: [1000 * T1, 1000 * T2],
        data: [
          [1.5, 20],
          [2.5, 21],
        ],
      }),
    ],
    ["lists", json({ dates, prices: { A: [1.5, 2.5], B: [20, 21] } })],
    [
      "bars by symbol",
      json({
        bars: {
          A: [
            { t: D1, ...bar(1.5) },
            { t: D2, ...bar(2.5) },
          ],
          B: [
            { t: D1, ...bar(20) },
            { t: D2, ...bar(21) },
          ],
        },
      }),
    ],
    [
      "a history each",
      json(
        [
          ["A", 1.5, 2.5],
          ["B", 20, 21],
        ].map(([symbol, ...closes]) => ({ symbol, historical: closes.map((close, i) => ({ close, date: dates[i] })) })),
      ),
    ],
  ])("%s", async (_, content) => expect(await table(content)).toEqual({ dates, A: [1.5, 2.5], B: [20, 21] }));

  test.each([
    [
      "keyed by date",
      {
        "Meta Data": { "2. Symbol": "A" },
        Series: { [D2]: { "1. open": "9", "4. close": "2.5" }, [D1]: { "1. open": "9", "4. close": "1.5" } },
      },
      "A",
    ],
    [
      "pairs",
      {
        prices: [
          [1000 * T1, 1.5],
          [1000 * T2, 2.5],
        ],
        market_caps: [
          [1000 * T1, 70],
          [1000 * T2, 80],
        ],
      },
      "X",
    ],
    ["one close a date", { symbol: "A", history: { [D1]: 1.5, [D2]: 2.5 } }, "A"],
    [
      "results",
      {
        ticker: "A",
        results: [
          { ...bar(1.5), t: 1000 * T1 },
          { ...bar(2.5), t: 1000 * T2 },
        ],
      },
      "A",
    ],
    [
      "a chart from Sydney, whose day opens on the one before in UTC",
      {
        chart: {
          result: [
            {
              meta: { symbol: "A", exchangeTimezoneName: "Australia/Sydney", validRanges: ["1d"] },
              timestamp: [T1 - 3600, T2 - 3600],
              indicators: { quote: [{ close: [3, 4] }], adjclose: [{ adjclose: [1.5, 2.5] }] },
            },
          ],
        },
      },
      "A",
    ],
  ])("%s", async (_, value, symbol) => expect(await table(json(value))).toEqual({ dates, [symbol]: [1.5, 2.5] }));

  test("Python's NaN is missing", async () => {
    expect((await table(`[{"Date":"${D1}","A":NaN,"B":1},{"Date":"${D2}","A":2,"B":1}]`)).A).toEqual([null, 2]);
  });

  test.each([
    [json({ Note: "Too many requests today" }), /without a table.*Too many requests/],
    [`[{"Date":"${D1}","A":1`, /as JSON: .*Check that it is whole/],
    [json({ dates, A: [1] }), /"A" has 1 values, but "dates" has 2/],
    [
      json([
        { Date: D1, A: 1 },
        { Date: D2, A: "oops" },
      ]),
      /row 2: A is "oops"/,
    ],
    [
      json([
        { Date: D1, A: 1 },
        { Date: D2, A: { raw: 2 } },
      ]),
      /row 2: A is "\[a list or object\]"/,
    ],
    [`${"[".repeat(100_000)}${"]".repeat(100_000)}`, /without a table/],
    [json(Array.from({ length: 8000 }, (_, i) => ({ [`S${i}`]: 1 }))), /limit of 50,000,000 cells/],
  ])("refuses a faulty document, %#", async (content, message) =>
    expect(await refusal(read(content))).toMatch(message),
  );
});

describe("Parquet", () => {
  // Written by pandas and pyarrow, from the figures below.
  const path = (name) => resolve(`test/data/files/fixtures/${name}.parquet`);
  const expected = { dates, A: [1.5, 2.5], B: [null, 21] };

  test.each(["tokyo-index", "long-zstd"])("%s", async (name) => {
    expect(plain((await readPriceFiles([path(name)])).panel)).toEqual(expected);
  });

  test("the built command loads its libraries", async () => {
    const { stdout } = await runCli(["data", "check", "--prices", path("long-zstd"), "--json"]);
    expect(JSON.parse(stdout)).toMatchObject({ symbols: ["A", "B"], to: D2 });
  });

  test("a cut file and a vast one are refused", async () => {
    expect(await refusal(read(readFileSync(path("long-zstd")).subarray(0, -20)))).toContain("damaged or cut short");
    expect(await refusal(readPriceFiles([path("52-million-cells")]))).toContain("limit of 50,000,000 cells");
  });

  test("a folder's Parquet and JSON files count only if it has no sheets", async () => {
    const folder = tempFolder();
    tempFile("p.parquet", readFileSync(path("long-zstd")), folder);
    expect((await readPriceFiles([folder])).panel.symbols).toEqual(["A", "B"]);
    tempFile("C.csv", `Date,Close\n${D1},1`, folder);
    const result = await readPriceFiles([folder]);
    expect(result.panel.symbols).toEqual(["C"]);
    expect(result.warnings).toMatchObject([{ code: "ignored-files", message: expect.stringContaining("p.parquet") }]);
  });
});

describe("zip archives", () => {
  const bars = (close) => `Date,Close\n${D1},${close}`;
  const whole = zip({ "us/A.csv": bars(1.5), "us/B.txt": bars(20), "__MACOSX/._A.csv": "\0", "README.txt": "Prices" });

  test("are read as a folder is", async () => {
    expect(await table(whole, {}, "all.zip")).toEqual({ dates: [D1], A: [1.5], B: [20] });
    expect(await refusal(read(zip({ "A.csv": bars(1), "B.csv": bars(0) })))).toContain("X.csv (B.csv), row 2");
  });

  test("that are damaged in a figure, or expand beyond reason, are refused", async () => {
    const damaged = zip({ "A.csv": bars(1.5) });
    damaged[damaged.lastIndexOf("PK\x01\x02") + 16] ^= 1;
    damaged[14] ^= 1;
    expect(await refusal(read(damaged))).toContain("damaged");
    const bomb = zip({ "A.csv": Buffer.alloc(101_000_000, ",") });
    expect(await refusal(read(bomb))).toMatch(/Decompressed, .* over the limit of 100 MB/);
  });
});

describe("code pages", () => {
  // The bytes are Python's, from str.encode.
  const file = (hex, row) => Buffer.concat([Buffer.from(hex, "hex"), Buffer.from(`\n${D1},${row}`)]);
  test.each([
    ["cp932", "93fa95742c8e6e926c2c8f49926c"],
    ["gbk", "c8d5c6da2cbfaac5ccbcdb2ccad5c5ccbcdb"],
    ["cp949", "c0cfc0da2cbdc3b0a12cc1beb0a1"],
    ["big5", "a4e9b4c12cb67dbd4cbbf92ca6acbd4cbbf9"],
    ["cp1251", "c4e0f2e02ccef2eaf0fbf2e8e52cc7e0eaf0fbf2e8e5"],
  ])("headings in %s", async (_, hex) => {
    const result = await read(file(hex, "9,1.5"));
    expect([plain(result.panel), codes(result)]).toEqual([{ dates: [D1], X: [1.5] }, []]);
  });

  test.each([
    ["cp932", "446174652c83678388835e8ea993ae8ed42c835c836a815b834f838b815b8376", ["トヨタ自動車", "ソニーグループ"]],
    ["gbk", "446174652cd6d0b9fad2f8d0d02cc9cfbaa3b5e7c1a6", ["中国银行", "上海电力"]],
    ["cp949", "446174652cbbefbcbac0fcc0da2cc7f6b4ebc0dab5bfc2f7", ["삼성전자", "현대자동차"]],
    ["cp1252", "446174652c536f6369e974e92047e96ee972616c652c4dfc6c6c6572", ["Société Générale", "Müller"]],
  ])("names in %s", async (_, hex, symbols) => {
    const result = await read(file(hex, "9,1.5"));
    expect([result.panel.symbols, codes(result)]).toEqual([symbols, ["assumed-encoding"]]);
  });

  test("--encoding settles one that is not guessed", async () => {
    const result = await read(Buffer.from(`Date,\xa3\xf3d\x9f\n${D1},1`, "latin1"), { encoding: "windows-1250" });
    expect([result.panel.symbols, codes(result)]).toEqual([["Łódź"], []]);
  });
});
