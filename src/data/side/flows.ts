import { InputError } from "../../common/errors.js";
import { count, listSome, withThousands } from "../../common/text.js";
import { fold } from "../files/cells/headings.js";
import { isNumber, isPercent } from "../files/cells/numbers.js";
import { quoted, rowFault, textAt } from "../files/grid.js";
import { type Records, readRecords } from "./records.js";
import { type ListRole, namesIn, type SideOptions } from "./role.js";

const AMOUNT = namesIn(`amount, flow, cash flow, flows, cash flows, net flow, net cash flow, net amount,
  net deposit, net deposits, net contribution, deposit/withdrawal, deposits/withdrawals,
  contribution/withdrawal`);
const IN = namesIn(`deposit, deposits, contribution, contributions, paid in, money in, cash in, in, inflow,
  inflows, added, invested, credit`);
const OUT =
  namesIn(`withdrawal, withdrawals, withdrawn, amount withdrawn, taken out, paid out, money out, cash out, out, outflow,
  outflows, debit`);

const FLOWS = {
  name: "flows",
  required: {
    date: ["date", "transaction date", "trade date", "value date", "posting date", "day", "month", "when", "year"],
    // Beside any of the others, a value is the account's balance.
    amount: [...AMOUNT, ...IN, ...OUT, "value"],
  },
  optional: {
    in: IN,
    out: OUT,
    type: ["type", "transaction type", "flow type", "direction", "action", "kind", "transaction", "activity", "in/out"],
    currency: ["currency", "ccy"],
    status: ["status", "state"],
    frequency: ["frequency", "repeat", "repeats", "recurring", "every", "how often"],
  },
  chosen: "amount",
  totalsLack: "date",
} as const satisfies ListRole;

const SAYS_IN =
  /\b(deposit|contribut|inflow|top.?up|(paid|pay|money|cash|transfer) in\b)|^(in|add|added|credit|cr|\+)$/i;
const SAYS_OUT = /\b(withdr[ae]w|redemption|outflow|(paid|pay|money|cash|transfer) out\b)|^(out|debit|dr|-)$/i;
const OUTFLOWS =
  /withdr[ae]w|redemption|outflow|outgoing|payout|spend|spent|expens|expenditure|\b(out|debits?|draws?|drawn|drawdowns?|drawings?)\b/i;
const BOTH_WAYS =
  /deposit|contribut|inflow|credit|saving.*spend|[+<]|\(-|-\)|\bout\W+in\b|income\b.*expens|\bin\W+(and |or )?out\b|\b(net|after|less|negative|minus)\b/i;
/** What happens within an account, and is the backtest's own to work out. */
const SAYS_NO_FLOW = /\b(buy|bought|sell|sold|dividends?|interest|reinvest\w*|balance|valuation)\b/i;
/** The same in a free description, where "sold the car" may well explain a deposit. */
const DESCRIBES_NO_FLOW = /\b(dividends?|interest|reinvest\w*|(buy|bought|sell|sold) +\d)|^(buy|sell)$/i;
/** Headings of figures that say nothing about a flow's size. */
const ASIDE = /balance|total|cumulative|running|^(no|nr|id|ref|year|age|index|unnamed|account.*)?$/;

type Table = Records<keyof typeof FLOWS.required, keyof typeof FLOWS.optional>;

/** Paid in is positive. */
export function readFlows(path: string, options: SideOptions) {
  return readRecords(path, FLOWS, options, (read) => {
    const { headings, columns } = read;
    const table = namesOutflows(headings[columns.amount])
      ? { ...read, columns: { ...columns, out: columns.amount } }
      : read;
    refuseYears(table);
    refuseCurrencies(table);
    refuseConditions(table);
    const amounts = signed(table, amountsIn(table));
    refuseTitleOfOutflows(table, amounts);
    const flows = table
      .dates(table.columns.date)
      .flatMap((date, i) => (Number.isNaN(amounts[i]) ? [] : { date, amount: amounts[i] }));
    const total = (sign: number) =>
      withThousands(Math.round(flows.reduce((sum, { amount }) => sum + Math.max(0, sign * amount), 0)));
    return { flows, notes: [`${count(flows.length, "flow")}: ${total(1)} in, ${total(-1)} out.`] };
  });
}

/** Whether a heading or a title speaks of money that is taken out, and of no other. */
function namesOutflows(text: string): boolean {
  const words = text.replaceAll("_", " ");
  return OUTFLOWS.test(words) && !BOTH_WAYS.test(words);
}

/** A title does not say for certain what the column below it holds. */
function refuseTitleOfOutflows({ source, headings, columns, rows, remarks }: Table, amounts: readonly number[]): void {
  if (amounts.some((amount) => amount < 0) || columns.in !== undefined) return;
  if (rows.some((row) => SAYS_IN.test(textAt(row, columns.type ?? -1)))) return;
  const wayOut = `Head the column ${quoted(headings[columns.amount])} as Withdrawal or as Deposit`;
  const title = remarks.find(({ cells }) => namesOutflows(cells.join(" ")));
  if (title)
    throw rowFault(
      source,
      title.number,
      `${quoted(title.cells.join(" ").trim())} speaks of money paid out, but no amount is below zero. ${wayOut}`,
    );
  if (/(^|[/\\(])withdrawals?(\.\w+|\))$/i.test(source))
    throw new InputError(`${source} is named for money paid out, but no amount is below zero. ${wayOut}.`);
}

function refuseYears({ source, headings, columns, rows }: Table): void {
  const yearly = rows.find((row) => /^\d{1,4}$/.test(textAt(row, columns.date)));
  if (yearly === undefined || fold(headings[columns.date]) !== "year") return;
  const fault = `the year ${textAt(yearly, columns.date)} does not say on which day the money moves`;
  throw rowFault(
    source,
    yearly.number,
    `${fault}. Write each date as YYYY-MM-DD, or for equal sums use --contribute or --withdraw`,
  );
}

function refuseCurrencies({ source, columns, rows, units }: Table): void {
  const stated = [columns.amount, columns.in, columns.out].map(
    (column = -1) => units && /\p{Sc}|[A-Z]{3}/u.exec(textAt(units, column))?.[0],
  );
  const signs = [columns.amount, columns.in, columns.out].flatMap((column = -1) =>
    rows.map((row) => /\p{Sc}/u.exec(textAt(row, column))?.[0]),
  );
  for (const names of [rows.map((row) => textAt(row, columns.currency ?? -1).toUpperCase()), signs, stated]) {
    const found = [...new Set(names)].flatMap((name) => name || []);
    if (found.length > 1)
      throw new InputError(`${source} has amounts in ${listSome(found)}. Give them all in the currency of the prices.`);
  }
}

/** Each row is one payment that was made. */
function refuseConditions({ source, columns: { status = -1, frequency = -1 }, rows }: Table): void {
  for (const row of rows) {
    const [state, often] = [textAt(row, status), textAt(row, frequency)];
    if (/cancel|fail|reject|declin|revers|void|pending/i.test(state))
      throw rowFault(source, row.number, `it is ${quoted(state)}. Remove the row, or that word if it was paid`);
    if (!/^(|once|one.?(off|time)|single|none|no|-)$/i.test(often))
      throw rowFault(
        source,
        row.number,
        `${quoted(often)} is no single payment. Give each a row, or use --contribute or --withdraw`,
      );
  }
}

/** Each row's figure, with the sign that its column gives it; NaN for a row that only states a balance. */
function amountsIn(table: Table): number[] {
  const { source, headings, columns, rows, isChosen } = table;
  const read = (column: number) => {
    const share = rows.find((row) => isPercent(textAt(row, column)));
    if (share === undefined) return table.numbers(column);
    const fault = `${quoted(textAt(share, column))} is no amount of money`;
    throw rowFault(source, share.number, `${fault}. Write the amount, or use --withdraw or --contribute`);
  };
  const sides = [columns.in, columns.out].filter((column) => column !== undefined);
  const fromSides = () => {
    const [paidIn, paidOut] = [columns.in, columns.out].map((column) => (column === undefined ? [] : read(column)));
    const mixed = paidOut.some((amount) => amount > 0) ? paidOut.findIndex((amount) => amount < 0) : -1;
    if (mixed >= 0)
      throw rowFault(source, rows[mixed].number, "only some withdrawals have a minus sign. Write them all one way");
    if (paidIn.some((amount) => amount < 0) && !paidIn.some((amount) => amount > 0))
      throw new InputError(`${source} has only deposits below zero. Write what is paid in as a positive amount.`);
    return rows.map((_, i) => {
      const parts = [paidIn[i], -Math.abs(paidOut[i])].filter(Number.isFinite);
      return parts.length > 0 ? parts.reduce((a, b) => a + b) : Number.NaN;
    });
  };
  const holdsFigures = (column: number) => rows.some((row) => isNumber(textAt(row, column)));
  const unread = [...headings.keys()].filter(
    (at) =>
      ![columns.amount, columns.date, ...sides].includes(at) && !ASIDE.test(fold(headings[at])) && holdsFigures(at),
  );
  if (sides.includes(columns.amount)) {
    // Beside deposits, a value is the account's.
    const stray = unread.find((at) => !/value|worth|equity|nav/.test(fold(headings[at])));
    if (stray === undefined || isChosen) return fromSides();
    throw new InputError(
      `${quoted(headings[stray])} in ${source} could be money paid in or out. Add it to the deposits or the withdrawals, or remove it.`,
    );
  }

  const amounts = read(columns.amount);
  const missing = amounts.findIndex(Number.isNaN);
  if (missing >= 0)
    throw rowFault(source, rows[missing].number, "the amount is missing. Fill it in, or remove the row");
  const isVague = fold(headings[columns.amount]) === "value";
  const rival = isVague
    ? unread[0]
    : sides.find((side) => holdsFigures(side) && fromSides().some((net, i) => Math.abs(net - amounts[i]) > 0.005));
  if (rival === undefined || isChosen) return amounts;
  const both = `${quoted(headings[columns.amount])} or ${quoted(headings[rival])}`;
  throw new InputError(`The flows of ${source} could be ${both}. Name their column with --column.`);
}

/** Holds each sign against what the row says in words. */
function signed({ source, headings, columns, rows }: Table, amounts: readonly number[]): number[] {
  const directionOf = (text: string) => Number(SAYS_IN.test(text)) - Number(SAYS_OUT.test(text));
  const hasSigns = amounts.some((amount) => amount < 0);
  const notes = [...headings.keys()].filter(
    (at) => ![columns.date, columns.amount, columns.in, columns.out].includes(at),
  );
  const type =
    columns.type ??
    notes.find((column) =>
      rows.every((row) => /\p{L}/u.test(textAt(row, column)) && directionOf(textAt(row, column)) !== 0),
    );
  const hasOuts = rows.some((row) => directionOf(textAt(row, type ?? -1)) < 0);
  return amounts.map((amount, i) => {
    if (Number.isNaN(amount) || amount === 0) return amount;
    const fault = (text: string) => rowFault(source, rows[i].number, text);
    const word = textAt(rows[i], type ?? -1);
    const direction = directionOf(word);
    if (direction > 0 && amount < 0)
      throw fault(`${quoted(word)} has an amount below zero. Write what is paid in as positive, or correct the word`);
    if (direction !== 0) return direction * Math.abs(amount);
    const texts = notes.map((column) => textAt(rows[i], column));
    const inner = SAYS_NO_FLOW.test(word)
      ? word
      : texts.find((text) => DESCRIBES_NO_FLOW.test(text) && directionOf(text) === 0);
    if (inner !== undefined)
      throw fault(`${quoted(inner)} is not money paid in or out. Remove the row, or write Deposit or Withdrawal`);
    if (hasSigns) return amount;
    if (word === "" && hasOuts) throw fault(`${headings[type ?? -1]} is empty. Write Deposit or Withdrawal`);
    if (word !== "")
      throw fault(`${quoted(word)} could be paid in or out. Write Deposit or Withdrawal, or remove the column`);
    const doubt = texts.find((text) => text !== "-" && directionOf(text) < 0);
    if (doubt === undefined) return amount;
    throw fault(`${quoted(doubt)} has an amount above zero. Write ${-amount} if it is paid out, or else reword it`);
  });
}
