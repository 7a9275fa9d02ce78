import { expect, test } from "vitest";
import { readHoldings } from "../../../src/data/side/holdings.js";
import { tempFile } from "../../support/cli.js";
import { codes, refusal } from "../files/support.js";

const read = (content, symbols = ["A", "BRK-B"]) =>
  readHoldings(tempFile("held.csv", content), {}).then((file) => file.of(symbols));
const SECTION = "Open Positions,Header,DataDiscriminator,Symbol,Quantity,Value";
const STATEMENT = `Statement,Header,Field Name,Field Value\n${"Dividends,Data,USD,1.5\n".repeat(250)}`;

test.each([
  ["a plain list", "symbol,quantity\nA,4\nBRK-B,2.5\nA,6", undefined],
  ["JSON", '[{"symbol":"A","qty":"10"},{"symbol":"BRK.B","qty":"2.5"}]', undefined],
  ["spaces", "symbol quantity\nA 10\nBRK-B 2.5", undefined],
  ["a row of cash", "symbol,quantity\nA,10\nBRK-B,2.5\nCASH,700", 700],
  [
    "cash and totals in several accounts",
    `"Positions as of 01/12/2024"\n\nRoth\nSymbol,Qty (Quantity),Mkt Val (Market Value),\nA,4,$40.00,\nCash & Cash Investments,--,"$1,000.25",\nAccount Total,--,"$1,040.25",\n\nJoint\nSymbol,Qty (Quantity),Mkt Val (Market Value),\nA,6,$60.00,\nBRK/B,2.5,$50.00,\nCash & Cash Investments,--,-$0.25,\nAccount Total,--,$109.75,`,
    1000,
  ],
  [
    "a core fund and unsettled trades",
    `Account,Symbol,Quantity,Change,Current Value\nX1,FZFXX**,,,$700.10,\nX1,A,10,$0.10,$100.00,\nX1,BRKB,0,,,\nX1,BRK.B,2.5,,$50.00,\nX1,Pending Activity,,-$20.00,,\n\n"For information only, as of today."`,
    680.1,
  ],
  [
    "a settlement fund, and trades below",
    "Name,Symbol,Shares,Total Value\nAa,A,10,100\nBb,BRK B,2.5,50\nMoney,VMFXX,70.5,70.5\n\nTrade Date,Transaction Type,Symbol,Shares\n01/12/2024,Buy,A,10\n\nPlan Number,Trade Date,Fund\n1,01/12/2024,Aa",
    70.5,
  ],
  [
    "a statement in sections, with lots",
    `${STATEMENT}Cash Report,Data,Ending Cash,Base Currency Summary,12.345678\nTrades,Header,DataDiscriminator,Symbol,Date/Time,Quantity\nTrades,Data,Order,A,2024-01-12,3\n${SECTION}\nOpen Positions,Data,Summary,A,10,100\nOpen Positions,Data,Lot,A,4,40\nOpen Positions,Data,Lot,A,6,60\nOpen Positions,Total,,,,100\n${SECTION},Code\nOpen Positions,Data,Lot,BRK B,2.5,50,\nTransfers,Header,Symbol,Qty\nTransfers,Data,A,9`,
    12.35,
  ],
  ["a level of detail", "Symbol,Position,LevelOfDetail\nA,10,SUMMARY\nA,10,LOT\nBRK-B,2.5,SUMMARY", undefined],
  [
    "subtotals",
    "Account,Symbol,Shares\nOne,A,4\nTwo,A,6\nTotal,A,10\n,A Total,10\nOne,BRK-B,2.5\nTotal,,12.5",
    undefined,
  ],
  [
    "lots under their dates",
    "Symbol,Quantity,Value $\nA,10,100.00\n01/12/2023,4,40.00\n06/30/2023,6,60.00\nBRK.B,2.5,50.00\nCASH,,9.00\nTOTAL,,159.00",
    9,
  ],
  ["signed trades alone", "Action,Symbol,Quantity\nBuy,A,12\nSell,A,-2\nBuy,BRK-B,2.5", undefined],
  ["a short side", "Symbol,Side,Qty\nA,long,12\nA,short,2\nBRK-B,long,2.5", undefined],
])("%s", async (_, content, cash) => {
  expect(await read(content)).toEqual({
    notes: ["2 holdings, in shares: 10 A, 2.5 BRK-B."],
    shares: Float64Array.of(10, 2.5),
    cash,
    warnings: [],
  });
});

test("CASH is a holding if it has prices", async () => {
  expect(await read("symbol,quantity\nCASH,7", ["CASH"])).toMatchObject({
    shares: Float64Array.of(7),
    cash: undefined,
  });
});

test.each([
  ["symbol,quantity\nA,10\nA,4\nA,6", "added-holdings"],
  ["symbol,quantity\nA,10\n\nFund,Ticker,Units\nAa,A,3", "several-tables"],
])("%j is in doubt", async (content, code) => expect(codes(await read(content))).toEqual([code]));

test.each([
  ["symbol,quantity\nA,10\n\nFund,Ticker,Units\nBb,BRK-B,3", /row 5: BRK-B is in a table with other headings/],
  ["asset,units\nTotal Bond Market,10", /no prices for Total Bond Market/],
  ["symbol,quantity\nA,", /row 2: A has no quantity/],
  ["symbol,quantity\nA,1\nBRK-B", /row 3: BRK-B has no quantity/],
  ["symbol,quantity\nBRK B\nA,1", /row 2: BRK B has no quantity/],
  ["symbol,quantity\nA,1\n,5", /row 3: symbol is empty/],
  ["symbol,quantity\nA,1,200", /row 2: it has more cells/],
  ["symbol,quantity\nA,1\nA,2\nA,4\nBRK-B;5", /row 5: BRK-B;5 has no quantity/],
  ["symbol,quantity,value\nCASH,10,700.00", /no prices for CASH/],
  ["account,symbol,quantity\nOne,A,4\nTotal,A,10", /row 3: A totals 10, but its other rows add up to 4/],
  ["Action,Symbol,Quantity\nBuy,A,12\nSell,A,2", /row 3: "Sell" is a trade/],
  [`${STATEMENT}Trades,Header,Symbol,Quantity\nTrades,Data,A,3`, /has no section Open Positions/],
])("a faulty file is refused, %#", async (content, message) => expect(await refusal(read(content))).toMatch(message));

test("a row of units is heeded", async () => {
  expect([...(await read("Symbol,Quantity,Value\n,shares,USD\nA,10,50")).shares]).toEqual([10, 0]);
  expect(await refusal(read("Symbol,Position\n,USD\nA,6000"))).toMatch(/row 2: "USD" is money/);
  expect(await refusal(read("Symbol,Position\n,thousands\nA,6"))).toMatch(/row 2: "thousands" has a scale/);
});
