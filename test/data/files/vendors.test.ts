import { describe, expect, test } from "vitest";
import { addDays } from "../../../src/common/dates.js";
import { readReturnsFile, readValuesFile } from "../../../src/data/files/read.js";
import { tempFile } from "../../support/cli.js";
import { codes, plain, read, refusal, table, zip } from "./support.js";

const dates = ["2024-01-12", "2024-01-15"];
const [D1, D2] = dates;
const D3 = "2024-01-16";
const returns = async (content, options = {}) =>
  plain((await readReturnsFile(tempFile("R.csv", content), options)).panel);
const values = async (content, name = "V.csv") => {
  const { panel } = await readValuesFile(tempFile(name, content), {});
  return { ...panel, prices: [...panel.prices] };
};
const NONE = Number.NaN;

describe("French's library", () => {
  test.each([
    `,A\n202401,25.00\n202402,-99.99\n202403,-999\n202404,-50.00`,
    `Date,A\n2024-01-31,25.00\n2024-02-29,-99.99\n2024-03-31,-999.0\n2024-04-30,-50.00`,
    `date,symbol,return\n2024-01-31,A,25.00\n2024-02-29,A,-99.99\n2024-04-30,A,-50.00`,
  ])("its codes are missing returns, not losses", async (content) => {
    expect((await returns(content, { returnUnit: "percent" })).A).toEqual([1, 1.25, 0.625]);
  });

  test("a loss that has a percent sign is one", async () => {
    expect((await returns(`Date,A\n${D1},-99.99%`)).A[1]).toBeCloseTo(1e-4, 12);
  });

  const DAILY = `This file was created by using the 202401 CRSP database.\r\nThe rate is the one that, over a month, compounds.\r\n\r\n,Mkt-RF,RF\r\n20240112,   -0.25,   0.020\r\n20240115,  -99.99,   0.020\r\n\r\nCopyright 2024 Nobody\r\n`;

  test("its preamble says that returns are in percent", async () => {
    expect((await returns(DAILY, { symbols: ["RF"] })).RF[1]).toBe(1.0002);
    expect((await returns(DAILY.replaceAll("0.020", "0.0002"), { symbols: ["RF"] })).RF[1]).toBe(1.0002);
  });

  test("its zip archives give values as written", async () => {
    expect(await values(zip({ "F-F_Daily.CSV": DAILY }), "f.zip")).toEqual({
      dates,
      symbols: ["Mkt-RF", "RF"],
      prices: [-0.25, 0.02, NONE, 0.02],
    });
  });
});

test.each([
  [
    "Datastream's row of currencies",
    `Name,ALPHA,BETA\nCode,A(RI),B(RI)\nCURRENCY,U$,U$\n${D1},1,3\n${D2},2,4`,
    { "A(RI)": [1, 2], "B(RI)": [3, 4] },
  ],
  [
    "a fund's shares",
    `As Of,NAV per Share,Ex-Dividends,Shares Outstanding\n${D1},1,--,50\n${D2},2,--,60`,
    { X: [1, 2] },
  ],
  ["a fund's assets", `日付,基準価額,分配金再投資基準価額,純資産総額\n${D1},1,3,50\n${D2},2,4,60`, { X: [3, 4] }],
  ["the title over exchange rates", `Source,Bank\nCurrency,USD\n${D1},1\n${D2},2`, { USD: [1, 2] }],
])("no asset is made of %s", async (_, content, expected) =>
  expect(await table(content)).toEqual({ dates, ...expected }),
);

describe("side series", () => {
  test.each([
    `observation_date,DTB3\n${D1},-0.05\n${D2},\n${D3},0.00`,
    `DATE,DTB3\n${D1},-0.05\n${D2},.\n${D3},0.00`,
    `{"count":3,"observations":[${[
      [D1, "-0.05"],
      [D2, "."],
      [D3, "0"],
    ].map(([date, value]) => JSON.stringify({ realtime_start: D3, realtime_end: D3, date, value }))}]}`,
  ])("FRED", async (content) => {
    expect(await values(content)).toMatchObject({ dates: [D1, D3], prices: [-0.05, 0] });
  });

  test("the ECB", async () => {
    const content = `Date,USD,JPY,CYP,\n${D2},1.0945,159.67,N/A,\n${D1},1.0942,159.17,0.585,\n`;
    expect(await values(zip({ "eurofxref-hist.csv": content }), "e.zip")).toEqual({
      dates,
      symbols: ["USD", "JPY", "CYP"],
      prices: [1.0942, 159.17, 0.585, 1.0945, 159.67, NONE],
    });
  });

  test("-999 is a value anywhere else", async () => {
    expect((await values(`Date,Amount\n${D1},-999\n${D2},-99.99`)).prices).toEqual([-999, -99.99]);
  });
});

describe("CRSP", () => {
  test("PERMNO names the series, and a minus sign marks a quote", async () => {
    const result = await read(`PERMNO,date,PRC\n10001,${D1},-7.5\n10001,${D2},8\n10001,${D3},0`);
    expect([plain(result.panel), codes(result)]).toEqual([{ dates, 10001: [7.5, 8] }, ["unadjusted-prices"]]);
  });

  test("returns passed as prices keep their signs", async () => {
    expect(await refusal(read(`PERMNO,date,PRC,RET\n1,${D1},7,-0.02`, { column: "RET" }))).toContain("with --returns");
  });

  test("letters and codes are missing returns", async () => {
    const rows = ["C", "0.25", "-66.0", "B", "-0.5"].map((ret, i) => `10001,${addDays(D1, i)},${ret}`);
    expect((await returns(`PERMNO,date,RET\n${rows.join("\n")}`))[10001]).toEqual([1, 1.25, 0.625]);
  });

  const SPLIT = `permno,date,ticker,prc,openprc,vol,cfacpr\n1,${D1},A,-40,36,10,4\n1,${D2},A,11,10,10,1`;

  test("prices and opens are divided by the factor for splits, unless traded ones are wanted", async () => {
    const { panel } = await read(SPLIT, { fields: ["opens", "dollarVolumes"] });
    expect([panel.prices, panel.opens, panel.dollarVolumes].map((field) => [...field])).toEqual([
      [10, 11],
      [9, 10],
      [400, 110],
    ]);
    expect((await table(SPLIT, { unadjusted: true })).A).toEqual([40, 11]);
    expect(await refusal(read(SPLIT.replace(",4\n", ",\n")))).toContain("row 2: A has a price but no factor");
  });

  test("a security keeps its last ticker, and two that share one stay apart", async () => {
    const rows = [`1,${D1},OLD,1`, `1,${D2},NEW,2`, `2,${D1},X,3`, `3,${D2},X,4`, `4,${D1},,5`];
    const content = `PERMNO,date,TICKER,PRC\n${rows.join("\n")}`;
    expect(await table(content)).toEqual({ dates, NEW: [1, 2], "X.2": [3, null], "X.3": [null, 4], 4: [5, null] });
    expect(await table(content, { symbols: ["1"] })).toEqual({ dates, 1: [1, 2] });
  });
});

test.each([
  [`gvkey,datadate,prccd,ajexdi\n001690,${D1},3,2\n001690,${D2},2.5,1`, "001690"],
  [`id,Date,A\n1,${D1},1.5\n2,${D2},2.5`, "A"],
  [
    `timeOpen;timeClose;name;close\n"${D1}T00:00:00Z";"${D1}T23:59:59Z";"2781";1.5\n"${D2}T00:00:00Z";"${D2}T23:59:59Z";"2781";2.5`,
    "X",
  ],
])("an identifier is no asset in %j", async (content, symbol) => {
  expect(await table(content)).toEqual({ dates, [symbol]: [1.5, 2.5] });
});

test("--symbols picks a column that stands beside a Price", async () => {
  const content = `Date,P,D,Price,Dividend\n${D1},1.5,1,90,5\n${D2},2.5,1,91,5`;
  expect(await table(content, { symbols: ["P"] })).toEqual({ dates, P: [1.5, 2.5] });
});

describe("adjusted closes beside distributions", () => {
  // A fund at 100 pays 20, listed both as a dividend and as a gain, and goes on at 80. Nothing was lost or won.
  const fund = (adjusted) =>
    `Date,Open,Close,Adj Close,Dividends,Capital Gains\n${D1},50,100,${adjusted},0,0\n${D2},80,80,80,20,20\n${D3},80,88,88,0,0`;

  test("a gain counted twice is reported with its size, and left as it is", async () => {
    const { panel, warnings, findings } = await read(fund(60));
    expect([...panel.prices]).toEqual([60, 80, 88]);
    expect(findings).toMatchObject([{ code: "wrong-adjustment", symbol: "X", date: D2 }]);
    expect(warnings).toMatchObject([{ message: expect.stringMatching(/\+33.33% for \+0.00%.*--rebuild-adjusted/) }]);
    expect(codes(await read(fund(60), { from: D2 }))).toEqual([]);
    expect(codes(await read(fund(80)))).toEqual([]);
  });

  test("prices and opens are rebuilt when asked", async () => {
    const { panel } = await read(fund(60), { rebuildAdjusted: true, fields: ["opens"] });
    expect([...panel.prices, ...panel.opens]).toEqual(
      [80, 80, 88, 40, 80, 80].map((value) => expect.closeTo(value, 10)),
    );
  });

  test("a close that is adjusted already is not adjusted again", async () => {
    const result = await read(`Date,Close,Dividends\n${D1},80,0\n${D2},80,20`, { rebuildAdjusted: true });
    expect([[...result.panel.prices], codes(result)]).toEqual([[80, 80], ["not-rebuilt"]]);
  });
});
