// The command that follows a sweep: what picking among its candidates, knowing only the past, would have delivered.

import { BUILT_IN_STRATEGIES } from "../../strategies/index.js";
import { DAYS_IN_A_YEAR, dayNumber } from "../common/dates.js";
import { defaultOf } from "../common/options.js";
import { commandFor } from "../config/command-line.js";
import { backtestSchema } from "../config/schema.js";
import { formatKeys, formatValue, splitSpec } from "../config/spec.js";
import { policyKeys } from "../engine/policy-keys.js";
import { ownSchemaOf } from "../engine/strategy-keys.js";
import { shippedPolicyNames } from "../plugins/policy-files.js";
import type { SweepResult } from "../study/sweep/result.js";

export const NEXT_COMMAND_LEGEND =
  "The winner is known only in hindsight. This command picks among the candidates each year from the past alone, and sets that beside an equal blend of them:";

/** `choose` needs a year to rank on and two to follow. With twice as many years, it ranks on its usual three. */
const FEWEST_YEARS = 3;

type Keys = Record<string, unknown>;

const STUDY_FIELDS: Record<string, (typeof backtestSchema.shape)[keyof typeof backtestSchema.shape]> =
  backtestSchema.shape;

/** The keys that say which cache a study read, and how. A result does not record them. */
export type CacheKeys = { db?: string; offline?: boolean };

/** Undefined if the candidates are all one policy, the years are few, or the data cannot be named in a command. */
export function nextCommand(
  { config, grid, rankBy, candidates }: SweepResult,
  { db, offline }: CacheKeys = {},
): string | undefined {
  const { from, to } = candidates[0].trials[0];
  const years = (dayNumber(to) - dayNumber(from)) / DAYS_IN_A_YEAR;
  const isOfPolicy = (key: string) => key in policyKeys || !(key in STUDY_FIELDS);
  const policies = new Set(
    candidates.map(({ strategy, values }) =>
      JSON.stringify([strategy, Object.entries(values).filter(([key]) => isOfPolicy(key))]),
    ),
  );
  const strategies = (config.strategies ?? []) as Keys[];
  const isNamed = ({ name, plugin }: Keys) =>
    plugin !== undefined || BUILT_IN_STRATEGIES.some((one) => one.name === name);
  const hasData =
    ["prices", "returns", "symbols"].some((key) => config[key]) ||
    config.demo ||
    strategies.every((one) => one.symbols);
  if (!(years >= FEWEST_YEARS) || policies.size < 2 || !hasData || !strategies.every(isNamed)) return undefined;

  const axes = Object.fromEntries(Object.entries(grid).filter(([key]) => isOfPolicy(key)));
  const partsWith = (keys: Keys) => ({
    parts: strategies.map(textOf),
    ...(Object.keys(keys).length > 0 && { grid: keys }),
  });
  // A blend takes only its parts' targets, which these keys do not change.
  const { rebalance: _rebalance, optimize: _optimize, band: _band, fee: _fee, flowsTo: _flowsTo, ...ofTargets } = axes;
  const choose = BUILT_IN_STRATEGIES.find(({ name }) => name === "choose");
  const isRanked = choose && rankBy !== "sharpe" && ownSchemaOf(choose).shape.by.safeParse(rankBy).success;
  const { rebalance } = strategies.find((one) => one.rebalance !== undefined) ?? {};
  // A backtest has one value for each key of the study, such as `lots`. Where the grid varies one, it is the winner's.
  const ofWinner = Object.entries(candidates[0].values).filter(([key]) => !isOfPolicy(key));
  const study = Object.entries({ ...config, ...Object.fromEntries(ofWinner), db, offline }).filter(
    ([key, value]) =>
      key in STUDY_FIELDS && value !== undefined && formatValue(value) !== formatValue(defaultOf(STUDY_FIELDS[key])),
  );
  return commandFor({
    ...Object.fromEntries(study),
    strategies: [
      { name: "blend", ...partsWith(ofTargets), ...(rebalance !== undefined && { rebalance }), label: "blend" },
      {
        name: "choose",
        ...partsWith(axes),
        ...(years < 2 * FEWEST_YEARS && { over: "1y" }),
        ...(isRanked && { by: rankBy }),
        rebalance: "year-end",
        label: "choose",
      },
    ],
  });
}

/** A shipped policy goes by its name, which is far shorter than its keys. Any other with keys is a set of them. */
function textOf({ name, plugin, label, ...keys }: Keys): string | Keys {
  const text = String(label);
  if (shippedPolicyNames().includes(splitSpec(text).head)) return text;
  const head = plugin === undefined ? { name } : { plugin };
  const isPlain = label === undefined || text === `${name}:${formatKeys(keys)}`;
  if (isPlain && Object.keys(keys).length === 0) return String(plugin ?? name);
  return { ...head, ...keys, ...(!isPlain && { label }) };
}
