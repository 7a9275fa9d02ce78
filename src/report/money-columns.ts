// The columns on money, costs, taxes, horizons and factors, for the terminal and the page alike.
import type { TaxYear } from "../engine/account/journal.js";
import { COST_KINDS, type CostKind } from "../engine/costs/cost-model.js";
import type { Horizon } from "../evaluate/statistics/horizon.js";
import type { Summary } from "../evaluate/summary.js";
import { quantile } from "../numerics/descriptive.js";
import type { StrategyRun } from "../study/backtest/result.js";
import type { SweepCandidate, SweepTrial } from "../study/sweep/result.js";
import { decimal, type Format, money, percent } from "./format.js";

export interface FigureColumn<Row> {
  heading: string;
  /** Undefined in a row that it does not apply to. */
  value(row: Row): number | null | undefined;
  text(row: Row): string;
}

function column<Row = StrategyRun>(
  heading: string,
  format: Format,
  value: FigureColumn<Row>["value"],
): FigureColumn<Row> {
  return { heading, value, text: (row) => format(value(row)) };
}

/** Without the columns that are empty or zero in every row. */
function used<Row>(rows: readonly Row[], columns: FigureColumn<Row>[]): FigureColumn<Row>[] {
  return columns.filter(({ value }) => rows.some((row) => value(row)));
}

export function moneyColumns(rows: readonly StrategyRun[]): FigureColumn<StrategyRun>[] {
  const real = [
    column("Real CAGR", percent(1), (row) => row.metrics.realCagr),
    column("Real drawdown", percent(1), (row) => row.metrics.realMaxDrawdown),
  ];
  if (!rows.some((row) => row.money)) return used(rows, real);
  const ranOut = column("Ran out", money, (row) => Date.parse(row.money?.depletedOn ?? "") || undefined);
  return [
    column("Final value", money, (row) => row.money?.finalValue),
    ...used(rows, [column("Kept if sold", money, (row) => row.money?.afterTax)]),
    column("CAGR", percent(1), (row) => row.metrics.cagr),
    column("Max drawdown", percent(1), (row) => row.metrics.maxDrawdown),
    ...used(rows, [{ ...ranOut, text: (row) => row.money?.depletedOn ?? "no" }]),
    column("Paid in", money, ({ money: own }) => own && own.initial + own.contributed),
    ...used(rows, [column("Paid out", money, (row) => row.money?.withdrawn)]),
    column("Money-weighted", percent(1), (row) => row.money?.irr),
    ...used(rows, real),
  ];
}

const COST_HEADINGS: Record<CostKind, string> = {
  trading: "Trading",
  impact: "Impact",
  borrowing: "Borrowing",
  fees: "Fees",
};

/** In money where there is any, and else as shares of wealth, added up. */
export function costColumns(rows: readonly StrategyRun[]): FigureColumn<StrategyRun>[] {
  const isMoney = rows.some((row) => row.money);
  const kinds = COST_KINDS.map((kind) =>
    column(
      COST_HEADINGS[kind],
      isMoney ? money : percent(2),
      (row) => row.costs && (isMoney ? row.money?.costs : row.costs)?.[kind],
    ),
  );
  const share = column("Most of a day's volume", percent(2), (row) => row.largestVolumeShare?.share);
  const shown = used(rows, [...kinds, share]);
  // Trading costs alone would only repeat the total.
  return !isMoney && shown.length === 1 && shown[0] === kinds[0] ? [] : shown;
}

/** Of money, or where there is none, of the starting wealth. */
function amountFormat(rows: readonly StrategyRun[]): Format {
  return rows.some((row) => row.money) ? money : percent(1);
}

export function taxColumns(rows: readonly StrategyRun[]): FigureColumn<StrategyRun>[] {
  if (!rows.some((row) => row.taxes)) return [];
  const amount = amountFormat(rows);
  return [
    column("CAGR untaxed", percent(2), (row) => row.taxes?.preTaxCagr),
    column("After tax", percent(2), (row) => row.taxes && row.metrics.cagr),
    column("If sold", percent(2), (row) => row.taxes?.afterSaleCagr),
    column("Income tax", amount, (row) => row.taxes?.assessed.income),
    column("Short-term tax", amount, (row) => row.taxes?.assessed.short),
    column("Long-term tax", amount, (row) => row.taxes?.assessed.long),
    column("Unrealised gain", amount, (row) => row.taxes?.unrealised),
  ];
}

/** For the rows of one strategy's `taxes.years`. */
export function taxYearColumns(strategy: StrategyRun): FigureColumn<TaxYear>[] {
  const amount = amountFormat([strategy]);
  return used(strategy.taxes?.years ?? [], [
    column<TaxYear>("Distributions", amount, (year) => year.distributions),
    column<TaxYear>("Interest", amount, (year) => year.interest),
    column<TaxYear>("Short-term gains", amount, (year) => year.shortGains),
    column<TaxYear>("Long-term gains", amount, (year) => year.longGains),
    column<TaxYear>("Income tax", amount, (year) => year.taxes.income),
    column<TaxYear>("Short-term tax", amount, (year) => year.taxes.short),
    column<TaxYear>("Long-term tax", amount, (year) => year.taxes.long),
  ]);
}

/** A column for each strategy that received any, whose rows are years. */
export function distributionColumns(rows: readonly StrategyRun[]): FigureColumn<number>[] {
  const receivedIn = (row: StrategyRun, year: number) =>
    row.taxes?.years.find((one) => one.year === year)?.distributions;
  return rows
    .filter(({ taxes }) => taxes?.years.some(({ distributions }) => distributions > 0))
    .map((row) => column<number>(row.name, amountFormat(rows), (year) => receivedIn(row, year)));
}

/** What the owner is left with: in the money of each start and after all tax, as far as the study knows those. */
export function horizonEnd({ realAfterTax, realFinalValue, afterTax, finalValue }: Horizon): Summary {
  return realAfterTax ?? realFinalValue ?? afterTax ?? finalValue;
}

/** Whether a success rate is worth showing. Without withdrawals, only a bankruptcy lowers it. */
export function mayRunOut(rows: readonly StrategyRun[]): boolean {
  return rows.some((row) => row.money?.withdrawn || Number(row.statistics.horizon?.successRate) < 1);
}

export function horizonColumns(rows: readonly StrategyRun[]): FigureColumn<StrategyRun>[] {
  if (!rows.some((row) => row.statistics.horizon)) return [];
  const isReal = rows.some((row) => row.statistics.horizon?.realFinalValue);
  const ends = (["worst", "median", "best"] as const).map((which) =>
    column(
      `${which[0].toUpperCase()}${which.slice(1)} ${isReal ? "real " : ""}end`,
      money,
      ({ statistics: { horizon } }) => horizon && horizonEnd(horizon)[which],
    ),
  );
  return [
    ...(mayRunOut(rows) ? [column("Success rate", percent(1), (row) => row.statistics.horizon?.successRate)] : []),
    ...(rows.some((row) => row.money?.initial === 0)
      ? []
      : [column("Safe withdrawal", percent(2), (row) => row.statistics.horizon?.safeWithdrawalRate)]),
    ...ends,
    column("Median CAGR", percent(1), (row) => row.statistics.horizon?.cagr.median),
  ];
}

/** The worst, median and best for each length that any row covers. */
export function rollingColumns(rows: readonly StrategyRun[], which: readonly ("worst" | "median" | "best")[]) {
  const lengths = [...new Set(rows.flatMap(({ statistics }) => statistics.rolling?.map(({ years }) => years) ?? []))];
  return lengths.flatMap((years) =>
    which.map((figure) =>
      column(
        `${years}y ${figure}`,
        percent(1),
        (row) => row.statistics.rolling?.find((one) => one.years === years)?.[figure],
      ),
    ),
  );
}

export function factorColumns(rows: readonly StrategyRun[]): FigureColumn<StrategyRun>[] {
  const names = [...new Set(rows.flatMap(({ statistics }) => Object.keys(statistics.factors?.loadings ?? {})))];
  const tested = (name: string, plain: FigureColumn<StrategyRun>): FigureColumn<StrategyRun> => ({
    ...plain,
    text: (row) => `${plain.text(row)} (${decimal(1)(row.statistics.factors?.tStatistics[name])})`,
  });
  if (!rows.some(({ statistics }) => statistics.factors)) return [];
  return [
    tested(
      "alpha",
      column("Alpha", percent(1), (row) => row.statistics.factors?.alpha),
    ),
    ...names.map((name) =>
      tested(
        name,
        column(name, decimal(2), (row) => row.statistics.factors?.loadings[name]),
      ),
    ),
    column("R squared", decimal(2), (row) => row.statistics.factors?.rSquared),
  ];
}

/** Medians over each candidate's trials. */
export function outcomeColumns(candidates: readonly SweepCandidate[]): FigureColumn<SweepCandidate>[] {
  const median = (heading: string, format: Format, of: (trial: SweepTrial) => number | null | undefined) =>
    column<SweepCandidate>(heading, format, ({ trials }) => {
      const values = trials.flatMap((trial) => of(trial) ?? []);
      return values.length > 0 ? quantile(values, 0.5) : undefined;
    });
  return [
    median("Final value", money, (trial) => trial.money?.finalValue),
    median("Kept if sold", money, (trial) => trial.money?.afterTax),
    median("Success rate", percent(1), (trial) => trial.horizon?.successRate),
    median("Safe withdrawal", percent(2), (trial) => trial.horizon?.safeWithdrawalRate),
  ].filter(({ value }) => candidates.some((candidate) => value(candidate) !== undefined));
}
