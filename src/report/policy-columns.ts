// What the policies of a backtest have in common, and what differs between them.
import { count, listSome, withThousands } from "../common/text.js";
import type { BacktestRun, PolicySummary, StrategyRun } from "../study/backtest/result.js";
import { percent } from "./format.js";

/** A policy's settings. In a merged run, a value that differs between the runs is a text, which is shown as it is. */
type Setting = Record<string, unknown>;

interface Aspect {
  heading: string;
  /** For a table, and for a sentence. The phrase is empty where there is nothing to say. */
  cell(policy: Setting): string;
  phrase(policy: Setting): string;
  /** What policies are compared by, where `cell` is shortened. */
  identity?(policy: Setting): string;
}

const MOST_SYMBOLS = 4;

const everyBars = (bars: number) => `every ${bars === 1 ? "bar" : count(bars, "bar")}`;
const interval = (value: unknown) => (typeof value === "number" ? everyBars(value) : String(value));
const when = (value: unknown) => interval(value).replace(/^(\w+-end)$/, "at each $1");
const bandOf = ({ band }: Setting) => (band ? [band].flat().join(" or ") : "");
const feeOf = ({ fee }: Setting) => (typeof fee === "number" ? percent(2)(fee) : String(fee));
const solvesApart = ({ optimize, rebalance }: Setting) => optimize !== undefined && optimize !== rebalance;

const ASPECTS: Aspect[] = [
  {
    heading: "Assets",
    cell({ symbols }) {
      const list = [symbols ?? []].flat().map(String);
      return list.length > 3 * MOST_SYMBOLS ? count(list.length, "asset") : listSome(list, MOST_SYMBOLS);
    },
    phrase: () => "",
    identity: ({ symbols }) => [symbols].flat().toSorted().join(),
  },
  {
    heading: "Lookback",
    cell: ({ lookback, expanding }) => (lookback === null ? "none" : `${lookback}${expanding ? ", growing" : ""}`),
    phrase({ lookback, expanding }) {
      if (lookback === null) return "";
      return expanding
        ? `a window growing from ${lookback}${typeof lookback === "number" ? " bars" : ""}`
        : `lookback ${lookback}`;
    },
  },
  {
    heading: "Rebalanced",
    cell: ({ rebalance }) => interval(rebalance),
    phrase: ({ rebalance }) => (rebalance === "never" ? "never rebalanced" : `rebalanced ${when(rebalance)}`),
  },
  {
    heading: "Re-solved",
    cell: (policy) => (solvesApart(policy) ? interval(policy.optimize) : "each time"),
    phrase: (policy) => (solvesApart(policy) ? `re-solved ${when(policy.optimize)}` : ""),
  },
  {
    heading: "Band",
    cell: (policy) => bandOf(policy) || "none",
    phrase: (policy) => bandOf(policy) && `only past a band of ${bandOf(policy).replace(/%/g, "% of the target")}`,
  },
  {
    heading: "Flows to",
    cell: ({ flowsTo = "holdings" }) => String(flowsTo),
    phrase: ({ flowsTo }) => (flowsTo === "underweight" ? "flows used to rebalance" : ""),
  },
  {
    heading: "Fee",
    cell: (policy) => (policy.fee ? feeOf(policy) : "none"),
    phrase: (policy) => (policy.fee ? `a yearly fee of ${feeOf(policy)}` : ""),
  },
];

/** Runs saved before version 0.3 say this only in their config. */
function settingsIn({ strategies, config }: BacktestRun): Setting[] {
  const policies = strategies.filter(({ isBenchmark }) => !isBenchmark).map(({ policy }) => policy);
  return policies.every((policy): policy is PolicySummary => policy !== undefined) && policies.length > 0
    ? policies.map((policy) => ({ ...policy }))
    : [config];
}

function differs({ cell, identity = cell }: Aspect, settings: readonly Setting[]): boolean {
  return new Set(settings.map(identity)).size > 1;
}

/** The rules that all the policies follow, as phrases. */
export function commonRules(run: BacktestRun): string[] {
  const settings = settingsIn(run);
  return ASPECTS.flatMap((aspect) => (differs(aspect, settings) ? [] : aspect.phrase(settings[0]) || []));
}

export interface TextColumn {
  heading: string;
  text(row: StrategyRun): string;
}

/** One for each thing that differs, and one for how many decisions led to a trade. */
export function policyColumns(run: BacktestRun): TextColumn[] {
  const settings = settingsIn(run);
  const differing = ASPECTS.filter((aspect) => differs(aspect, settings)).map(
    ({ heading, cell }): TextColumn => ({ heading, text: ({ policy }) => (policy ? cell({ ...policy }) : "") }),
  );
  const trades: TextColumn = {
    heading: "Trades of decisions",
    text: ({ activity }) =>
      activity ? `${withThousands(activity.trades)} of ${withThousands(activity.decisions)}` : "n/a",
  };
  return run.strategies.some(({ activity }) => activity) ? [...differing, trades] : differing;
}
