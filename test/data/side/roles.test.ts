import { Readable } from "node:stream";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { readExchangeRates } from "../../../src/data/side/exchange-rates.js";
import { readFactors } from "../../../src/data/side/factors.js";
import { readFlows } from "../../../src/data/side/flows.js";
import { readGroups } from "../../../src/data/side/groups.js";
import { readHoldings } from "../../../src/data/side/holdings.js";
import { readInflation } from "../../../src/data/side/inflation.js";
import { readRates } from "../../../src/data/side/rates.js";
import { readNamedSeries } from "../../../src/data/side/series.js";
import { readUniverse } from "../../../src/data/side/universe.js";
import { readMarketWeights, readWeights } from "../../../src/data/side/weights.js";
import { tempFile } from "../../support/cli.js";
import { plain, refusal, workbook } from "../files/support.js";

const [D1, D2, D3] = ["2023-01-31", "2023-02-28", "2023-03-31"];
const file = (content) => tempFile("side.csv", content);
/** A header, and rows that each start with a month's end. */
const dated = (header, ...rows) => file([header, ...rows.map((row, i) => `${[D1, D2, D3][i]},${row}`)].join("\n"));
const near = (values) => values.map((value) => expect.closeTo(value, 12));
const valuesOf = async (reading) => [...(await reading).panel.prices];

describe("flows", () => {
  const FLOWS = [
    { date: D1, amount: 1000 },
    { date: D2, amount: -500 },
  ];

  test.each([
    ["Date,Type,Amount", "Deposit,1000", "Withdrawal,500"],
    ["Date,Action,Amount", "contribution,$1000.00", "WITHDRAW,($500.00)"],
    ["Date,Amount,What", "1000,In", "500,Out"],
    ["Date,Type,Amount", "Bonus,1000", "Car,-500"],
    ["Date,Deposit,Value", "1000,11200", "-500,11050", ",11300"],
    ["Date,Deposits,Withdrawals,Balance", "1000,,1000", ",500,500"],
    ["Date,Money in,Money out", "1200,-200", "0,-500"],
    ["Date,Value,Note", "1000,first", "-500,withdrawal for a car"],
    ["Date,Amount,Currency,Balance", "1000,USD,5", "-500,usd,6\nTotal,500,,"],
    ["Date,Note,Amount", ",1000", ",-500\n,Net,500"],
  ])("%s", async (...lines) => {
    expect(await readFlows(dated(...lines), {})).toEqual({ flows: FLOWS, notes: ["2 flows: 1,000 in, 500 out."] });
  });

  test.each([
    [/row 3: "Dividend" is not money paid in or out/, "Date,Type,Amount", "Deposit,1000", "Dividend,5"],
    [/row 3: Type is empty/, "Date,Type,Amount", "Withdrawal,1000", ",500"],
    [/row 3: "Rent" could be paid in or out/, "Date,Type,Amount", "Deposit,1000", "Rent,500"],
    [/row 2: "Deposit" has an amount below zero/, "Date,Type,Amount", "Deposit,-1000", "Withdrawal,500"],
    [/row 3: "Withdrew for a car" has an amount above zero/, "Date,Amount,Note", "1000,", "500,Withdrew for a car"],
    [/could be "Value" or "Saved".*--column flows=NAME/, "Date,Saved,Value", "1000,11200"],
    [/could be "Amount" or "Withdrawal"/, "Date,Amount,Withdrawal", "1000,", "0,500"],
    [/only some withdrawals have a minus sign/, "Date,Withdrawal", "100", "-100"],
    [/amounts in USD, EUR/, "Date,Amount,Currency", "1000,USD", "500,EUR"],
    [/"4%" is no amount of money/, "Date,Amount", "4%"],
    [/has a scale/, "Date,Amount ($000)", "4"],
    [/row 2: Deposit is "#REF!"/, "Date,Deposit,Withdrawal", "#REF!,5"],
  ])("is refused: %s", async (message, ...lines) => {
    expect(await refusal(readFlows(dated(...lines), {}))).toMatch(message);
  });

  test("--column settles which figure is the flow", async () => {
    const path = dated("Date,Saved,Value", "1000,11200", "-500,11050");
    expect((await readFlows(path, { column: "Close,flows=Saved" })).flows).toEqual(FLOWS);
  });

  test.each([
    ["Date,Spending", { column: "flows=Spending" }],
    ["Date,monthly_withdrawal", { column: "flows=monthly_withdrawal" }],
    ["Date,Amount (withdrawn)", {}],
    ["Withdrawals\nDate,Withdrawal", {}],
  ])("%j is paid out", async (header, options) => {
    expect((await readFlows(dated(header, "500"), options)).flows).toEqual([{ date: D1, amount: -500 }]);
  });

  test.each([
    `Deposits and withdrawals\nDate,Amount\n${D1},500`,
    `Write withdrawals as negative\nDate,Amount\n${D1},500`,
    `Date,Amount (withdrawals -)\n${D1},500`,
    `Date,Amount\n,USD\n${D1},500`,
    `Date,Amount\n(YYYY-MM-DD),($)\n${D1},500`,
    `Year,Contribution\n${D1},500`,
  ])("%j is paid in", async (content) => {
    expect((await readFlows(file(content), {})).flows).toEqual([{ date: D1, amount: 500 }]);
  });

  test.each([
    [`Withdrawals\nDate,Amount\n${D1},500`, /row 1: "Withdrawals" speaks of money paid out.*as Withdrawal/],
    [`Date,Amount\n${D1},500\nAll are paid out`, /row 3: "All are paid out" speaks of/],
    ["Year,Contribution\n2022,500", /row 2: the year 2022 does not say on which day/],
    [`Date,Amount\n,$000\n${D1},5`, /row 2: "\$000" has a scale/],
    [`Date,Amount\n,%\n${D1},5`, /row 2: "%" changes what/],
    [`Date,In,Out\n,USD,EUR\n${D1},5,4`, /amounts in USD, EUR/],
  ])("asks about %j", async (content, message) => {
    expect(await refusal(readFlows(file(content), {}))).toMatch(message);
  });

  test("asks about a sheet that is named for withdrawals", async () => {
    const book = file(
      workbook({
        Notes: [["none"]],
        Withdrawals: [
          ["Date", "Amount"],
          [D1, 500],
        ],
      }),
    );
    expect(await refusal(readFlows(book, {}))).toMatch(/is named for money paid out/);
  });

  test("signs, words and two columns all give the same flows", () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.integer({ min: -999, max: 999 }).filter(Boolean), { minLength: 1, maxLength: 3 }),
        async (amounts) => {
          const layouts = [
            ["Date,Amount", String],
            ["Date,Type,Amount", (amount) => (amount > 0 ? `Deposit,${amount}` : `Withdrawal,${-amount}`)],
            ["Date,Out,In", (amount) => (amount > 0 ? `,${amount}` : `${-amount},`)],
          ];
          for (const [header, spell] of layouts) {
            const { flows } = await readFlows(dated(header, ...amounts.map((amount) => spell(amount))), {});
            expect(flows.map(({ amount }) => amount)).toEqual(amounts);
          }
        },
      ),
      { seed: 1, numRuns: 25 },
    ));
});

describe("inflation", () => {
  test.each([
    "Year,Inflation\n2022,2.0%\n2023,3.0%",
    "Year,US\n2022,2.0%\n2023,3.0%",
    "Year,Inflation rate\n2022,2\n2023,3",
    "Year,Inflation\n2022,0.02\n2023,0.03",
    "DATE,FPCPITOTLZGUSA\n2022-01-01,2\n2023-01-01,3",
  ])("yearly rates compound to the end of their years: %j", async (content) => {
    const { panel } = await readInflation(file(content), {});
    expect(panel.dates).toEqual(["2021-12-31", "2022-12-31", "2023-12-31"]);
    expect([...panel.prices]).toEqual(near([1, 1.02, 1.0506]));
  });

  test.each([
    [[1, 1.01, 0.9999], "Date,Monthly inflation", "1%", "-1%"],
    [[100, 101], "Date,Inflation", "100", "101"],
    [[1, 1.01], "Date,Inflation", "1", "1.01"],
    [[300, 303], "Date,Inflation,CPI", "2%,300", "3%,303"],
  ])("gives the index %j", async (levels, ...lines) => {
    expect(await valuesOf(readInflation(dated(...lines), {}))).toEqual(near(levels));
  });

  test.each([
    [`Date,Inflation\n${D1},6.4%\n${D2},6.0%`, /over a month or over a year/],
    ["Year,CPI\n2022,2\n2023,3", /looks like rates/],
    ["Year,Inflation\n2020,2%\n2022,3%", /one rate for every year/],
    ["Year,Inflation\n2020,0.3\n2021,0.4", /% sign/],
  ])("refuses %j", async (content, message) => {
    expect(await refusal(readInflation(file(content), {}))).toMatch(message);
  });
});

describe("rates", () => {
  test.each(["Date,Rate (%)\n2023-01-31,0.5", "Date,Rate\n,% p.a.\n2023-01-31,0.5", "Date,Rate\n,bps\n2023-01-31,50"])(
    "take their unit from the header: %j",
    async (content) => expect(await valuesOf(readRates(file(content), {}, {}))).toEqual([0.005]),
  );

  test("of a bare year are earned in that year, in a pipe too", async () => {
    const piped = Readable.from([Buffer.from("Year,Rate\n2023,12%\n2024,24%")]);
    const stdin = vi.spyOn(process, "stdin", "get").mockReturnValue(piped);
    const { panel } = await readRates("-", {}, {}).finally(() => stdin.mockRestore());
    expect(plain(panel)).toEqual({ dates: ["2022-12-31", "2023-12-31"], Rate: [0.12, 0.24] });
  });

  test("in a workbook may be stored as fractions, whatever the heading", async () => {
    const book = file(
      workbook({
        Bills: [
          ["Date", "Rate (%)"],
          [D1, 0.04],
        ],
      }),
    );
    expect(await refusal(readRates(book, {}, {}))).toMatch(/--rate-unit/);
  });

  test.each([
    [{}, {}, "Date,RF", "4.8", "4.8"],
    [{}, { ratePer: "month" }, "Date,RF", "0.4%", "0.4%"],
    [{}, {}, "Date,Mkt-RF,SMB,RF", "6.6,5.0,0.4", "-2.5,1.2,0.4"],
    [{}, {}, "Date,Rate (bps)", "480", "480"],
    [{ column: "3 Mo" }, {}, "Date,1 Mo,3 Mo", "4.1,4.8", "4.1,4.8"],
    [{ column: "riskFree=3 Mo" }, {}, "Date,Rate,3 Mo", "4.1,4.8", "4.1,4.8"],
    [{ column: "Close" }, {}, "Date,Rate", "4.8", "4.8"],
  ])("are 4.8 percent a year: %j %j %s", async (options, units, ...lines) => {
    expect(await valuesOf(readRates(dated(...lines), options, units))).toEqual(near([0.048, 0.048]));
  });

  test.each([
    [/--rate-per year or --rate-per month/, "Date,RF", "0.4%", "0.4%"],
    [/1 Mo, 3 Mo. Choose one with --column.*risk-free=NAME/, "Date,1 Mo,3 Mo", "4.1,4.3"],
    [/row 3: Rate is "#DIV\/0!"/, "Date,Rate", "4.1", "#DIV/0!"],
  ])("are refused: %s", async (message, ...lines) => {
    expect(await refusal(readRates(dated(...lines), {}, {}))).toMatch(message);
  });
});

describe("a column that changes the meaning", () => {
  const held = async (text) => (await readHoldings(file(text), {})).of(["A", "B"]);

  test("is understood", async () => {
    const { panel } = await readRates(file("Year,Rate\n2021,0%\n2022,10%"), {}, {});
    expect([panel.dates, [...panel.prices]]).toEqual([
      ["2020-12-31", "2021-12-31"],
      [0, 0.1],
    ]);
    const levels = await valuesOf(readInflation(file("Year,Inflation rate (%)\n2021,20\n2022,70"), {}));
    expect(levels.at(-1) / levels[0]).toBeCloseTo(1.2 * 1.7, 12);
    const { flows } = await readFlows(dated("Date,Paid in,Taken out", "1000,", ",500"), {});
    expect(flows.map(({ amount }) => amount)).toEqual([1000, -500]);
    for (const text of ["Symbol,Shares,Status\nA,1,held\nB,2,sold", "Symbol,Shares,Date sold\nA,1,\nB,2,2022-03-01"])
      expect([...(await held(text)).shares]).toEqual([1, 0]);
  });

  test.each([
    [() => readFlows(dated("Date,Contribution,Employer match", "100,50"), {}), /"Employer match".*could be money/],
    [() => readFlows(dated("Date,Amount,Frequency", "100,once", "100,monthly"), {}), /row 3.*no single payment/],
    [() => readFlows(dated("Date,Amount,Status", "100,Completed", "100,Cancelled"), {}), /row 3.*Cancelled/],
    [() => readInflation(file("Year,Cumulative inflation\n2021,7%\n2022,14%"), {}), /adds up over the years/],
    [
      () => readWeights(file(`Date,Symbol,Weight,Side\n${D1},A,60%,Long\n${D1},B,40%,Short`), {}, async () => []),
      /minus sign/,
    ],
    [() => held(`Date,Symbol,Shares\n${D1},A,1\n${D1},B,2\n${D2},A,1\n${D2},B,2`), /several dates/],
  ])("or asked about: %#", (read, message) => expect(read()).rejects.toThrow(message));
});

describe("words that contradict a figure", () => {
  test.each(["SPY dividend,30", "Bought 2 SPY,-600", "Interest,3"])("%s is no flow", async (row) => {
    const flows = dated("Date,Description,Amount", "ACH deposit,1000", row, "ACH withdrawal,-500");
    await expect(readFlows(flows, {})).rejects.toThrow(/row 3.*is not money paid in or out/);
  });

  test("a deposit may say where its money came from", async () => {
    const { flows } = await readFlows(dated("Date,Note,Amount", "sold the car,1000", "deposit of a dividend,30"), {});
    expect(flows.map(({ amount }) => amount)).toEqual([1000, 30]);
  });

  test("a sale is not added to a holding", async () => {
    const holdings = file("Symbol,Side,Quantity\nSPY,Buy,100\nSPY,Sell,40");
    await expect(readHoldings(holdings, {})).rejects.toThrow(/row 3.*a sale or a short position/);
  });

  test("exchange rates must be for one of the base", async () => {
    const rates = (unit) => readExchangeRates(file(`Date,USD\n,${unit}\n${D1},0.95\n${D2},0.96`), "EUR", {});
    await expect(rates("EUR per USD")).rejects.toThrow("--fx-base is EUR");
    expect(await valuesOf(rates("USD per EUR"))).toEqual([0.95, 0.96]);
  });

  test("an index against the year before is no price level", async () => {
    const index = (heading) => readInflation(file(`Year,${heading}\n2021,101.9\n2022,102.3\n2023,107.0`), {});
    await expect(index("CPI (previous year = 100)")).rejects.toThrow("compares each period");
    expect(await valuesOf(index("CPI (2020 = 100)"))).toEqual([101.9, 102.3, 107]);
  });
});

describe("factors", () => {
  test.each(["rf", "Risk-free", "RF (%)"])("%s is the rate, and no factor", async (heading) => {
    const { panel } = await readFactors(dated(`Date,mkt,${heading}`, "0.01,0.003", "-0.02,0.003"), {});
    expect(panel.symbols).toEqual(["mkt", "RF"]);
  });

  test.each([
    [/comes to 5\d% a year/, "Date,mkt,RF", "1.5,4.3", "-2.5,4.3"],
    [/some of its columns lack them/, "Date,mkt,smb", "1.5%,1.5", "-2.5%,-2.5"],
  ])("are refused: %s", async (message, ...lines) => {
    expect(await refusal(readFactors(dated(...lines), {}))).toMatch(message);
  });
});

describe("weights", () => {
  const read = (path, offered = ["A", "BRK-B"]) => readWeights(path, {}, async () => offered);

  test.each([
    ["Date,A,BRK-B", "0.6,0.3"],
    ["Date,a,BRK.B,Cash,Total", "60%,30%,10%,100%"],
    ["Date,A (%),BRK-B (%),CASH", "60,30,10"],
    ["Date,Symbol,Price,Weight", `A,100,0.6\n${D1},brk/b,50,0.3\n${D1},Total,,0.9`],
  ])("%s", async (...lines) => {
    expect(plain((await read(dated(...lines))).panel)).toEqual({ dates: [D1], A: [0.6], "BRK-B": [0.3] });
  });

  test("CASH is a ticker if the prices have it", async () => {
    expect((await read(dated("Date,A,CASH", "0.6,0.3"), ["A", "CASH"])).panel.symbols).toEqual(["A", "CASH"]);
  });

  test.each([
    [/row 3: A is "#REF!"/, "Date,A,B", "0.6,0.4", "#REF!,0.4"],
    [/row 2: A is "#N\/A"/, "Date,A,B", "#N/A,0.4"],
    [/with Cash, the weights of 2023-01-31 add up to 1.2/, "Date,A,Cash", "0.6,0.6"],
    [/A is 60 on 2023-01-31. Write weights as 0.6 or 60%/, "Date,A,B", "60,30"],
    [/some of its columns lack them/, "Date,A,B", "95%,5"],
    [/two values for A/, "Date,A,a", "0.6,0.4"],
  ])("are refused: %s", async (message, ...lines) => expect(await refusal(read(dated(...lines)))).toMatch(message));

  test("a failed formula in a workbook is an error", async () => {
    const text = (at, value) => `<c r="${at}" t="inlineStr"><is><t>${value}</t></is></c>`;
    const S = `<row r="1">${text("A1", "Date")}${text("B1", "A")}${text("C1", "B")}</row><row r="2">${text("A2", D1)}<c r="B2" t="e"><v>#REF!</v></c><c r="C2"><v>0.4</v></c></row>`;
    expect(await refusal(read(file(workbook({ S }))))).toMatch(/row 2: A is "#REF!"/);
  });

  test("a price beside a figure is never taken for it", async () => {
    const long = (header) => file(`${header}\n${D1},A,100,7\n${D1},B,900,5`);
    expect(await valuesOf(readMarketWeights(long("Date,Symbol,Market Cap,Price"), {}))).toEqual([100, 900]);
    expect(await refusal(readMarketWeights(long("Date,Symbol,Size,Close"), {}))).toContain("market-weights=NAME");
    const signal = long("Date,Symbol,Signal,Price");
    expect(await refusal(readNamedSeries(signal, { alias: "s" }))).toContain("--column series.s=NAME");
    expect(await valuesOf(readNamedSeries(signal, { alias: "s", column: "series.s=Signal" }))).toEqual([100, 900]);
  });
});

test("groups and their symbols are one in any case", async () => {
  const path = file("symbol,sector,country\na,Health Care,US\nB,healthcare,US\nC,A-,DE\nD,A,DE");
  expect((await readGroups(path, {}, ["A", "B"])).groups).toEqual({
    A: "Health Care",
    B: "Health Care",
    C: "A-",
    D: "A",
  });
  expect((await readGroups(path, { column: "groups=country" }, ["A"])).groups).toMatchObject({ A: "US", C: "DE" });
  expect(await refusal(readGroups(file("symbol,sector\nA,#N/A"), {}, []))).toContain("row 2: sector is #N/A");
});

test("either column of a universe settles the order of both", async () => {
  const path = file("Ticker,Joined,Left\na,02/01/2023,present\nB,02/01/2023,20/09/2023");
  expect((await readUniverse(path, {}, ["A", "B"])).universe).toEqual([
    { symbol: "A", start: "2023-01-02", end: "9999-12-31" },
    { symbol: "B", start: "2023-01-02", end: "2023-09-20" },
  ]);
});

describe("holdings", () => {
  const read = async (content, options = {}) => [...(await readHoldings(file(content), options)).of(["A", "B"]).shares];

  test.each([
    "Symbol,Quantity\nAccount Number,12345678\nEquities,\na,10\nFixed Income,\nB,5",
    "```\nSymbol,Quantity\n**A**,10\nB,5\n```",
    "Account,Symbol,Quantity\nX12345678,,\n,STOCKS,\n,A,10\n,B,5",
    "Symbol,Quantity,Value\nAccount: 123-456\nA,10,$100.00\nMutual Funds\nB,5,$50.00\nCash,$7.00,",
  ])("pass over headings and account numbers: %j", async (content) => expect(await read(content)).toEqual([10, 5]));

  test("under a heading of short positions are short", async () => {
    expect(await read("Symbol,Quantity\nShort positions,\nB,5\nLong positions,\nA,10")).toEqual([10, -5]);
  });

  test.each([
    ['Symbol,Position\nA,"$6,000.00"', /row 2: "\$6,000.00" is money/],
    ["Symbol,Position\nA,60%", /row 2: "60%" is a share of the account/],
    ["Symbol,Position (USD)\nA,6000", /row 1: "USD" is money/],
    ["Symbol,Position %\nA,60", /row 1: "%" is a share/],
    ["Symbol,Quantity\nA,10\nMSFT,", /row 3: MSFT has no quantity/],
  ])("refuse %j", async (content, message) => expect(await refusal(read(content))).toMatch(message));

  test("--column names the shares", async () => {
    expect(await read("Symbol,Position,Held\nA,60%,10\nB,40%,5", { column: "Held" })).toEqual([10, 5]);
  });
});
