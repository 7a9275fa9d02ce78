import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { addDays } from "../../../src/common/dates.js";
import { readPriceFiles } from "../../../src/data/files/read.js";
import { randomStream } from "../../../src/numerics/random.js";
import { csvLine } from "../../../src/report/csv.js";
import { tempFile, tempFolder } from "../../support/cli.js";
import { codes, plain, read, refusal, table } from "./support.js";

const dates = ["2024-01-12", "2024-01-15"];
const [D1, D2] = dates;

test.each([
  ["wide", `Date,A,B\n${D1},1.5,20\n${D2},2.5,21`],
  ["wide, dates last", `A,B,Date\n1.5,20,${D1}\n2.5,21,${D2}`],
  ["wide, after pandas' row numbers", `,Date,A,B\n0,${D1},1.5,20\n1,${D2},2.5,21`],
  ["wide, after row numbers read back", `Unnamed: 0,Date,A,B\n0,${D1},1.5,20\n1,${D2},2.5,21`],
  ["long", `date,symbol,price\n${D1},A,1.5\n${D1},B,20\n${D2},A,2.5\n${D2},B,21`],
  ["long, by symbol", `Ticker,Date,Open,Close\nA,${D1},9,1.5\nA,${D2},9,2.5\nB,${D1},9,20\nB,${D2},9,21`],
  ["long, under unknown headings", `when,firm,level\n${D1},A,1.5\n${D1},B,20\n${D2},A,2.5\n${D2},B,21`],
  ["long, with names and codes", `Date,Name,Code,Close\n${D1},Aa,A,1.5\n${D1},Bb,B,20\n${D2},Aa,A,2.5\n${D2},Bb,B,21`],
  ["yfinance", `Price,Close,Close,Open,Open\nTicker,A,B,A,B\nDate,,,,\n${D1},1.5,20,9,9\n${D2},2.5,21,9,9`],
  ["yfinance by ticker", `Ticker,A,A,B,B\nPrice,Open,Close,Open,Close\nDate,,,,\n${D1},9,1.5,9,20\n${D2},9,2.5,9,21`],
  ["yfinance, unlabelled", `,Adj Close,Adj Close,Close,Close\n,A,B,A,B\nDate,,,,\n${D1},1.5,20,9,9\n${D2},2.5,21,9,9`],
  ["yfinance, index reset", `Date,Close,Close,Low,Low\n,A,B,A,B\n${D1},1.5,20,1,1\n${D2},2.5,21,1,1`],
  ["yfinance, merged cells", `Price,Close,,Open,\nTicker,A,B,A,B\nDate,,,,\n${D1},1.5,20,9,9\n${D2},2.5,21,9,9`],
  ["yfinance, closes only", `Ticker,A,B\nDate,,\n${D1},1.5,20\n${D2},2.5,21`],
  ["yfinance, with row numbers", `Price,Date,Close,Close\nTicker,,A,B\n0,${D1},1.5,20\n1,${D2},2.5,21`],
  ["long, under a title", `,,Prices\nTicker,Date,Close\nA,${D1},1.5\nA,${D2},2.5\nB,${D1},20\nB,${D2},21`],
  ["yfinance, dates last", `Close,Close,Price\nA,B,Ticker\n,,Date\n1.5,20,${D1}\n2.5,21,${D2}`],
  ["Bloomberg", `,A,B\nDates,PX_LAST,PX_LAST\n${D1},1.5,20\n${D2},2.5,21`],
  ["quantmod", `Index,A.Close,A.Adjusted,B.Close,B.Adjusted\n${D1},9,1.5,9,20\n${D2},9,2.5,9,21`],
  ["flattened levels", `Date,Adj Close_A,Adj Close_B,Close_A,Close_B\n${D1},1.5,20,9,9\n${D2},2.5,21,9,9`],
  ["fields in brackets", `Date,A (Open),A (Close),B (Open),B (Close)\n${D1},9,1.5,9,20\n${D2},9,2.5,9,21`],
  ["a row of units", `Date,A,B\n,USD,EUR\n${D1},1.5,20\n${D2},2.5,21`],
])("two symbols: %s", async (_, content) => {
  const result = await read(content);
  expect(plain(result.panel)).toEqual({ dates, A: [1.5, 2.5], B: [20, 21] });
  expect(result.warnings).toEqual([]);
});

test.each([
  ["Yahoo", `Date,Open,High,Low,Close,Adj Close,Volume\n${D1},1,9,1,3,9025,70\n${D2},1,9,1,3,9100,70`, "Adj Close"],
  [
    "Yahoo's page",
    `Date\tOpen\tClose*\tAdj Close**\nJan 15, 2024\t1\t3\t9,100.00\nJan 12, 2024\t0.24 Dividend\nJan 12, 2024\t1\t3\t9,025.00`,
    "Adj Close**",
  ],
  ["yfinance", `Price,Close,High\nTicker,X,X\nDate,,\n${D1},9025,1\n${D2},9100,1`, "Close"],
  ["Stooq", `Data,Otwarcie,Najwyzszy,Najnizszy,Zamkniecie\n${D1},1,9,1,9025\n${D2},1,9,1,9100`, "Zamkniecie"],
  [
    "Stooq's archive",
    "<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<CLOSE>\nX,D,20240112,000000,1,9025\nX,D,20240115,000000,1,9100",
    "<CLOSE>",
  ],
  ["Nasdaq", "Date,Close/Last,Volume,Open\n01/15/2024,$9100.00,70,$1.00\n01/12/2024,$9025.00,70,$1.00", "Close/Last"],
  [
    "Investing.com",
    '"Date","Price","Open","Vol.","Change %"\n"01/15/2024","9,100","9,000","1.2M","0.83%"\n"01/12/2024","9,025","9,000","","-0.28%"',
    "Price",
  ],
  [
    "Investing.com in Indonesian",
    '"Tanggal","Terakhir","Pembukaan","Vol."\n"15/01/2024","9.100","9.000","1,2M"\n"12/01/2024","9.025","9.000","80,5M"',
    "Terakhir",
  ],
  ["Alpha Vantage", `date,1. open,4. close,5. adjusted close\n${D1},1,3,9025\n${D2},1,3,9100`, "5. adjusted close"],
  [
    "an exchange",
    `date,previous,open_price,close,change,delisting_date\n${D1},1,0,9025,-5,\n${D2},1,0,9100,75,`,
    "close",
  ],
  [
    "India's exchange",
    'Date ,series ,PREV. CLOSE ,ltp ,close \n15-Jan-2024,EQ,1,2,"9,100.00"\n12-Jan-2024,EQ,1,2,"9,025.00"',
    "close",
  ],
  ["under a title", `,Prices,,\nDate,Open,High,Close\n${D1},1,9,9025\n${D2},1,9,9100`, "Close"],
  ["a fund", `Date,NAV\n${D1},9025\n${D2},9100`, "NAV"],
  ["a row of units", `Date,Open,Close\n,USD,USD\n${D1},1,9025\n${D2},1,9100`, "Close"],
])("one symbol: %s", async (_, content, column) => {
  const { panel, notes } = await read(content);
  expect(plain(panel)).toEqual({ dates, X: [9025, 9100] });
  expect(notes).toContain(`Read the column "${column}".`);
});

describe("the column read", () => {
  const bars = `Date,Open,Close,Adj Close\n${D1},1,2,3\n${D2},4,5,6`;
  test("follows --column and `unadjusted`", async () => {
    expect((await table(bars, { column: "open" })).X).toEqual([1, 4]);
    expect((await table(bars, { unadjusted: true })).X).toEqual([2, 5]);
    expect(await refusal(read(bars, { column: "Clos" }))).toContain('no column "Clos". Did you mean "Close"?');
  });

  test("is flagged when traded prices are wanted and only adjusted ones are there", async () => {
    expect(codes(await read(`Date,Adj Close\n${D1},3`, { unadjusted: true }))).toEqual(["adjusted-prices"]);
  });

  test("is asked for when there is no close", async () => {
    expect(await refusal(read(`Date,Open,High,Low\n${D1},2,3,1`))).toContain("--column one of Open, High, Low");
  });

  test("is asked for when bars have headings in an unknown language", async () => {
    const random = randomStream("bars");
    const rows = Array.from({ length: 40 }, (_, day) => {
      const [open, close] = [100 + random.normal(), 100 + random.normal()];
      return csvLine([addDays(D1, day), open, Math.max(open, close) + 0.5, Math.min(open, close) - 0.5, close]);
    });
    const content = `Date,Avaus,Ylin,Alin,Paatos\n${rows.join("")}`;
    expect(await refusal(read(content))).toMatch(/between Alin and Ylin.*--column/);
    expect((await read(content, { column: "Paatos" })).panel.symbols).toEqual(["X"]);
  });
});

test.each([
  [["LOW", "OPEN"]],
  [["AAPL", "LOW", "OPEN", "NAV", "DAY", "NA"]],
  [["Stock", "Bond"]],
  [["Value", "Growth", "Low", "High"]],
  [["Price1", "Price2"]],
  [["7203", "6758"]],
  [["Index", "Fund"]],
  [["=1+1", "-X", "@Y", "__proto__", "</script>", 'a,"b"']],
])("the headings %j are symbols", async (symbols) => {
  const content = [["Date", ...symbols], ...dates.map((date) => [date, ...symbols.map(() => 45300)])].map(csvLine);
  expect((await read(content.join(""))).panel).toMatchObject({ dates, symbols });
});

test("a long file's symbols may be numbers or NA", async () => {
  expect(await table(`Date,Code,Close\n${D1},7203,5\n${D1},0005,6`)).toEqual({ dates: [D1], 7203: [5], "0005": [6] });
  expect(await table(`date,ticker,close\n${D1},NA,5\n${D1},B,6`)).toEqual({ dates: [D1], NA: [5], B: [6] });
});

test.each([
  ["ignored-columns", `Date,A,Notes\n${D1},1,\n${D2},2,rate cut in 2024`],
  ["ignored-columns", `Date,Year,A,Volume\n${D1},2024,1,700\n${D2},2024,2,800`],
  ["empty-series", `Date,A,B\n${D1},1,\n${D2},2,`],
  ["ignored-rows", `Date,A\n${D1},1\n${D2},2\nAverage,1.5`],
])("what is left out gets the warning %s", async (code, content) => {
  const result = await read(content);
  expect(plain(result.panel)).toEqual({ dates, A: [1, 2] });
  expect(codes(result)).toEqual([code]);
});

test("headings beside a lone Close are named, in case they are symbols", async () => {
  const { warnings } = await read(`Date,AAPL,MSFT,Close\n${D1},1,2,3`);
  expect(warnings).toMatchObject([{ code: "ignored-columns", message: expect.stringContaining("AAPL, MSFT") }]);
});

test("symbols that differ only in case are flagged", async () => {
  expect(codes(await read(`date,symbol,price\n${D1},aapl,1\n${D2},AAPL,2`))).toEqual(["similar-symbols"]);
});

describe("picking symbols", () => {
  test.each([
    `Date,A,B,C,B\n${D1},1,oops,3,3\n${D2},2,-1,4,5`,
    `Date,A,B,C\n${D1},1,0,3\n${D2},2,-1,4`,
    `date,symbol,price\n${D1},A,1\n${D2},A,2\n${D1},B,oops\n${D1},B,0\n${D1},C,3\n${D2},C,4`,
  ])("keeps their order and passes over faults in the others", async (content) => {
    const { panel } = await read(content, { symbols: ["C", "A"] });
    expect(panel).toEqual({ dates, symbols: ["C", "A"], prices: Float64Array.of(3, 1, 4, 2) });
  });

  test("refuses one that is absent or has no price", async () => {
    const content = `Date,AAPL,B\n${D1},1,`;
    expect(await refusal(read(content, { symbols: ["APPL"] }))).toContain('Did you mean "AAPL"?');
    expect(await refusal(read(content, { symbols: ["AAPL", "B"] }))).toContain("no prices for B");
  });

  test("still lets the other symbols settle dates and decimals", async () => {
    const content = "date;symbol;price\n01/02/2024;A;1.500\n13/02/2024;B;0,5";
    expect(await table(content, { symbols: ["A"] })).toEqual({ dates: ["2024-02-01"], A: [1500] });
  });
});

describe("several files", () => {
  test("a folder gives a symbol a file, on the union of their dates", async () => {
    const folder = tempFolder();
    tempFile("BRK.B.csv", `Date,Close\n${D1},1\n${D2},2`, folder);
    tempFile("Data Historis BBCA (1).CSV", `Tanggal;Terakhir\n${D2};3`, folder);
    for (const name of ["._BRK.B.csv", "~$book.xlsx", "notes.md"]) tempFile(name, "\0", folder);
    const { panel, notes, warnings } = await readPriceFiles([folder, join(folder, "BRK.B.csv")]);
    expect(plain(panel)).toEqual({ dates, "BRK.B": [1, 2], BBCA: [null, 3] });
    expect(notes).toEqual([expect.stringMatching(/BRK.B.csv: .*"Close"/), expect.stringMatching(/"Terakhir"/)]);
    expect(warnings).toEqual([]);
  });

  test("one symbol in two files is joined with a warning, unless they disagree", async () => {
    const first = tempFile("a.csv", `Date,A\n${D1},1`);
    const joined = await readPriceFiles([first, tempFile("b.csv", `Date,A\n${D1},1\n${D2},2`)]);
    expect([plain(joined.panel), codes(joined)]).toEqual([{ dates, A: [1, 2] }, ["joined-files"]]);
    const message = await refusal(readPriceFiles([first, tempFile("b.csv", `Date,A\n${D2},2\n${D1},3`)]));
    expect(message).toMatch(/b.csv, row 3: A is 3 on 2024-01-12, but .*a.csv, row 2 has 1/);
  });

  test("a missing file and an empty folder are named", async () => {
    expect(await refusal(readPriceFiles([join(tempFolder(), "gone.csv")]))).toMatch(/gone.csv: there is no such file/);
    expect(await refusal(readPriceFiles([tempFolder()]))).toContain("has no .csv");
  });
});
