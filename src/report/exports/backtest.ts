import { COST_KINDS } from "../../engine/costs/cost-model.js";
import { POLICY_KEY_NAMES } from "../../engine/policy-keys.js";
import { sum } from "../../numerics/vectors.js";
import type { BacktestRun, PolicySummary, StrategyRun } from "../../study/backtest/result.js";
import { underwaterOf, wealthOf } from "../figures/tracks.js";
import { metricColumns, moneyColumns, type Table, tableOf } from "./table.js";

export function backtestTables(run: BacktestRun): Table[] {
  const { symbols } = run.data;
  const risks = run.strategies.flatMap(({ name, riskContributions }) =>
    symbols.flatMap((symbol, i) => (riskContributions[i] ? [[name, symbol, riskContributions[i]]] : [])),
  );
  const dated = ["strategy", "decided", "executed", "symbol"];
  return [
    metricsTable(run),
    { name: "returns", header: ["strategy", "date", "return", "wealth", "drawdown"], rows: returnRows(run) },
    { name: "weights", header: [...dated, "weight"], rows: weightRows(run) },
    { name: "trades", header: [...dated, "trade", "amount", "cost", "reason"], rows: tradeRows(run) },
    { name: "contributions", header: ["strategy", "kind", "symbol", "contribution"], rows: contributionRows(run) },
    { name: "picks", header: ["strategy", "decided", "part", "score", "isPicked"], rows: pickRows(run) },
    { name: "rolling", header: ["strategy", "years", "worst", "median", "best"], rows: rollingRows(run) },
    { name: "risk", header: ["strategy", "symbol", "riskContribution"], rows: risks },
    { name: "money", header: ["strategy", "date", "flow", "value"], rows: moneyRows(run) },
    {
      name: "horizon",
      header: ["strategy", "years", ...FAN_EDGES, ...FAN_EDGES.map((edge) => `real.${edge}`)],
      rows: fanRows(run),
    },
    {
      name: "taxes",
      header: [
        "strategy",
        "year",
        "distributions",
        "interest",
        "shortGains",
        "longGains",
        "incomeTax",
        "shortTax",
        "longTax",
      ],
      rows: taxRows(run),
    },
    {
      name: "sales",
      header: ["strategy", "date", "symbol", "bought", "proceeds", "basis", "gain", "term"],
      rows: saleRows(run),
    },
    { name: "factors", header: ["strategy", "factor", "loading", "tStatistic"], rows: factorRows(run) },
  ];
}

function metricsTable({ strategies, comparison }: BacktestRun): Table {
  return tableOf(
    "metrics",
    strategies.map((s) => ({ ...s, ...s.statistics })),
    {
      strategy: (s) => s.name,
      status: (s) => s.status,
      isBenchmark: (s) => s.isBenchmark,
      ...metricColumns,
      sharpeLow: (s) => s.statistics.sharpeInterval?.[0],
      sharpeHigh: (s) => s.statistics.sharpeInterval?.[1],
      baseline: () => comparison?.baseline,
      sharpeDifference: (s) => s.statistics.versusBaseline?.difference,
      pValue: (s) => s.statistics.versusBaseline?.pValue,
      adjustedPValue: (s) => s.statistics.versusBaseline?.adjustedPValue,
      inSampleSharpe: (s) => s.statistics.inSample.sharpe,
      inSampleVolatility: (s) => s.statistics.inSample.volatility,
      varBreaches: (s) => s.statistics.varTest?.breaches,
      expectedVarBreaches: (s) => s.statistics.varTest?.expectedBreaches,
      kupiecPValue: (s) => s.statistics.varTest?.kupiec?.pValue,
      independencePValue: (s) => s.statistics.varTest?.independence?.pValue,
      error: (s) => s.error?.message,
      ...Object.fromEntries(COST_KINDS.map((kind) => [`costs.${kind}`, (s: StrategyRun) => s.costs?.[kind]])),
      ...moneyColumns,
      ...Object.fromEntries(
        POLICY_KEY_NAMES.map((key) => [`policy.${key}`, (s: StrategyRun) => policyCell(s.policy?.[key])]),
      ),
      decisions: (s) => s.activity?.decisions,
      trades: (s) => s.activity?.trades,
      preTaxCagr: (s) => s.taxes?.preTaxCagr,
      afterSaleCagr: (s) => s.taxes?.afterSaleCagr,
      unrealised: (s) => s.taxes?.unrealised,
    },
  );
}

function policyCell(value: PolicySummary[keyof PolicySummary]) {
  return Array.isArray(value) ? value.join("+") : value;
}

function* moneyRows({ strategies, dates, firstClose }: BacktestRun) {
  for (const { name, money } of strategies) {
    if (money === undefined) continue;
    // The result's series begin with the first return, and so lack a flow at the first trade.
    const first = money.contributed - money.withdrawn - sum(money.flows);
    if (Math.abs(first) > 1e-9 * (money.contributed + money.withdrawn)) yield [name, firstClose, first, null];
    for (const [bar, value] of money.values.entries()) yield [name, dates[bar], money.flows[bar], value];
  }
}

function* taxRows({ strategies }: BacktestRun) {
  for (const { name, taxes } of strategies)
    for (const { year, distributions, interest, shortGains, longGains, taxes: due } of taxes?.years ?? [])
      yield [name, year, distributions, interest, shortGains, longGains, due.income, due.short, due.long];
}

function* saleRows({ strategies }: BacktestRun) {
  for (const { name, taxes } of strategies)
    for (const { date, symbol, bought, proceeds, basis, isLongTerm } of taxes?.sales ?? [])
      yield [name, date, symbol, bought, proceeds, basis, proceeds - basis, isLongTerm ? "long" : "short"];
}

const FAN_EDGES = ["p5", "p25", "median", "p75", "p95"] as const;

function* fanRows({ strategies }: BacktestRun) {
  for (const { name, statistics } of strategies) {
    const { years = 0, fan, realFan } = statistics.horizon ?? {};
    for (let period = 0; fan && period < fan.median.length; period++)
      yield [
        name,
        (years * period) / (fan.median.length - 1),
        ...[fan, realFan].flatMap((one) => FAN_EDGES.map((edge) => one?.[edge][period])),
      ];
  }
}

function* factorRows({ strategies }: BacktestRun) {
  for (const {
    name,
    statistics: { factors },
  } of strategies) {
    if (!factors) continue;
    for (const [factor, loading] of Object.entries({ alpha: factors.alpha, ...factors.loadings }))
      yield [name, factor, loading, factors.tStatistics[factor]];
  }
}

function* returnRows({ strategies, dates }: BacktestRun) {
  for (const { name, returns } of strategies) {
    const [wealth, underwater] = [wealthOf(returns), underwaterOf(returns)];
    for (let i = 0; i < returns.length; i++) yield [name, dates[i], returns[i], wealth[i + 1], -underwater[i + 1]];
  }
}

/** Zeros are left out. A target of all cash keeps one row, or the target before it would seem to go on. */
function* weightRows({ strategies, data: { symbols } }: BacktestRun) {
  for (const { name, rebalances } of strategies) {
    for (const { decided, executed, weights } of rebalances) {
      for (let i = 0; i < weights.length; i++) if (weights[i]) yield [name, decided, executed, symbols[i], weights[i]];
      if (!weights.some(Boolean)) yield [name, decided, executed, symbols[0], 0];
    }
  }
}

/** Rebalances as shares of wealth. Where there is money, each has its orders beside it, and flows have rows too. */
function* tradeRows({ strategies, data: { symbols } }: BacktestRun) {
  for (const { name, rebalances, orders = [] } of strategies) {
    const ordersOn = new Map(orders.filter(({ reason }) => reason === "rebalance").map((made) => [made.date, made]));
    const rows = [
      ...rebalances.map(({ decided, executed, trades }) => ({
        decided,
        executed,
        trades,
        made: ordersOn.get(executed),
      })),
      ...orders.flatMap((made) =>
        made.reason === "rebalance" ? [] : [{ decided: made.date, executed: made.date, trades: undefined, made }],
      ),
    ].sort((a, b) => (a.executed < b.executed ? -1 : Number(a.executed > b.executed)));
    for (const { decided, executed, trades, made } of rows) {
      for (let i = 0; i < symbols.length; i++) {
        if (!trades?.[i] && !made?.amounts[i]) continue;
        const inMoney = [made?.amounts[i], made?.costs[i], made?.reason ?? "rebalance"];
        yield [name, decided, executed, symbols[i], trades?.[i] ?? 0, ...inMoney];
      }
    }
  }
}

function* contributionRows({ strategies, data: { symbols } }: BacktestRun) {
  for (const { name, contributions = [], otherContributions = {} } of strategies) {
    for (const [i, part] of contributions.entries()) if (part) yield [name, "asset", symbols[i], part];
    for (const [kind, part] of Object.entries<number>(otherContributions)) yield [name, kind, null, part];
  }
}

function* pickRows({ strategies }: BacktestRun) {
  for (const { name, picks = [] } of strategies)
    for (const { decided, parts, scores } of picks)
      for (const [part, score] of Object.entries(scores))
        yield [name, decided, part, score, String(parts.includes(part))];
}

function* rollingRows({ strategies }: BacktestRun) {
  for (const { name, statistics } of strategies)
    for (const { years, worst, median, best } of statistics.rolling ?? []) yield [name, years, worst, median, best];
}
