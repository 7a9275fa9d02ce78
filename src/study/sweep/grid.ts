// A sweep's grid: which keys vary, and the candidates that their values make with the strategies.
import * as z from "zod";
import { InputError } from "../../common/errors.js";
import {
  metaOf,
  parseOptions,
  plainValue,
  type Respell,
  symbolList,
  withSymbolsSpelled,
} from "../../common/options.js";
import { didYouMean, withThousands } from "../../common/text.js";
import { accountFields, configFields, dataFields, type SweepConfig, walkFields } from "../../config/schema.js";
import { combinations, expandRanges, formatValue, parseValue, splitAtCommas } from "../../config/spec.js";
import { expandSymbols } from "../../data/cache/symbol-lists.js";
import type { LoadedSpec } from "../../engine/policy.js";
import { POLICY_KEY_NAMES } from "../../engine/policy-keys.js";
import { commonKeys, fieldsOf, ownSchemaOf, takesKey } from "../../engine/strategy-keys.js";

const MOST_TRIALS = 200_000;

const { timeLimit: _fixed, ...variable } = walkFields;
const studyFields = { ...variable, from: dataFields.from, to: dataFields.to, symbols: symbolList.optional() };
const studySchema = z.strictObject(studyFields);

/** The study keys that a grid may vary. */
export type CellSettings = z.output<typeof studySchema>;

export type Grid = Record<string, unknown[]>;

/** One strategy with one value of each key that bears on it. */
export interface Candidate {
  /** The strategy's label, without the grid's values. */
  strategy: string;
  values: Record<string, unknown>;
  settings: CellSettings;
  /** The policy as it was given, and the keys that the grid sets in it. */
  policy: LoadedSpec;
  changes: Record<string, unknown>;
}

export function readGrid(given: SweepConfig["grid"] = {}): Grid {
  const axes = Array.isArray(given) ? given.map(readAxis) : Object.entries(given);
  const grid = new Map<string, unknown[]>();
  for (const [written, listed] of axes) {
    // A flag's spelling, such as cost-bps, is taken for the key's.
    const key = written.replace(/-([a-z])/g, (_, letter: string) => letter.toUpperCase());
    if (grid.has(key)) throw new InputError(`The grid has ${key} twice. List all its values once.`);
    const values = expandRanges(Array.isArray(listed) ? listed : [listed], `The grid's ${key}`);
    if (values.length === 0) throw new InputError(`The grid's ${key} has no values. Write ${key}=A,B.`);
    checkSums(key, values);
    grid.set(key, distinct(values));
  }
  return Object.fromEntries(grid);
}

const distinct = (values: readonly unknown[]) => [
  ...new Map(values.map((value) => [formatValue(value), value])).values(),
];

/** Refuses a sum with a thousands mark. Commas separate a grid's values, so `$10,000` has been split in two. */
function checkSums(key: string, values: readonly unknown[]): void {
  const kind = Object.hasOwn(studyFields, key) ? metaOf(studyFields[key as keyof CellSettings]).kind : undefined;
  if (kind !== "money" && kind !== "flow") return;
  const isRest = (value: unknown, before: unknown) =>
    /^0\d\d/.test(String(value)) || (/^[^\d.]+\d{1,3}$/.test(String(before)) && /^\d{1,3}$/.test(String(value)));
  if (values.some((value, i) => isRest(value, values[i - 1])))
    throw new InputError(`Commas separate the grid's values of ${key}. Write each sum without any, as 10000 or 10k.`);
}

/**
 * The grid with values such as "5%" turned into plain ones, and symbols spelled as in the data. A value that the
 * strategies read in different ways stays as it is.
 */
export function plainGrid(grid: Grid, strategies: readonly LoadedSpec[], respell: Respell): Grid {
  const axes = Object.entries(grid).map(([key, values]) => {
    const shapes: z.ZodRawShape[] = Object.hasOwn(studyFields, key)
      ? [studyFields]
      : strategies.map(({ strategy, spec }) => fieldsOf(strategy, spec.keys)).filter((fields) => key in fields);
    const plainOf = (value: unknown) => {
      const readings = shapes.map(({ [key]: field }) => {
        const plain = plainValue(z.object({ [key]: field }), { [key]: value }, () => `The grid's ${key}`);
        return withSymbolsSpelled({ [key]: field }, plain, respell)[key];
      });
      return new Set(readings.map((reading) => JSON.stringify(reading))).size === 1 ? readings[0] : value;
    };
    return [key, distinct(values.map(plainOf))];
  });
  return Object.fromEntries(axes);
}

function readAxis(text: string): [string, unknown[]] {
  const equals = text.indexOf("=");
  if (equals < 1) throw new InputError(`--grid ${text} is not KEY=VALUES. Write it like lookback=120,240.`);
  return [text.slice(0, equals).trim(), splitAtCommas(text.slice(equals + 1)).map(parseValue)];
}

export function checkTrialCount(trials: number): void {
  if (trials <= MOST_TRIALS) return;
  throw new InputError(
    `The sweep has ${withThousands(trials)} trials, over the limit of ${withThousands(MOST_TRIALS)}. Take fewer values, repeats or strategies.`,
  );
}

/** A strategy key applies to the strategies that take it; the others are not repeated for it. */
export function listCandidates(grid: Grid, config: SweepConfig, strategies: readonly LoadedSpec[]): Candidate[] {
  const axes = Object.entries(grid);
  const isStudyKey = (key: string) => Object.hasOwn(studyFields, key);
  const base = Object.fromEntries(Object.entries(config).filter(([key]) => isStudyKey(key)));
  if (grid.riskFree?.some((value) => typeof value === "string"))
    throw new InputError("The grid's riskFree takes numbers, such as 0.02. Give a series of rates with --risk-free.");
  const cells = combine(axes.filter(([key]) => isStudyKey(key))).map((values) => ({
    values,
    settings: parseOptions(studySchema, { ...base, ...values }, (key) => `The grid's ${key}`),
  }));

  const taken = new Set(Object.keys(studyFields));
  const known = new Set(taken);
  const variants = strategies.flatMap((policy) => {
    const {
      strategy,
      spec: { keys },
    } = policy;
    const choices = combine(axes.filter(([key]) => !isStudyKey(key))).map((values) => {
      const given = { ...keys, ...values };
      for (const key of Object.keys({ ...commonKeys, ...ownSchemaOf(strategy, given).shape })) known.add(key);
      const read = Object.entries(values).filter(([key]) => takesKey(strategy, given, key));
      for (const [key] of read) taken.add(key);
      return Object.fromEntries(read);
    });
    const different = new Map(choices.map((values) => [JSON.stringify(values), values]));
    const ownKeys = ownPolicyKeys(policy).filter((key) => Object.hasOwn(grid, key));
    return [...different.values()].map((values) => ({ values, policy, ownKeys }));
  });
  const stray = axes.find(([key]) => !taken.has(key));
  if (stray !== undefined && !known.has(stray[0]) && Object.hasOwn(configFields, stray[0]))
    throw new InputError(`A grid cannot vary ${stray[0]}. Run one sweep for each value.`);
  if (stray !== undefined && known.has(stray[0]))
    throw new InputError(
      `The grid's ${stray[0]} is read by none of the strategies as they are set. "walkfolio strategies" says what it needs.`,
    );
  if (stray !== undefined) {
    throw new InputError(
      `The grid's ${stray[0]} is no key of the study or of its strategies.${didYouMean(stray[0], [...known])}`,
    );
  }
  checkTrialCount(cells.length * variants.length);
  return cells.flatMap(({ values, settings }) =>
    variants.map(({ policy, ownKeys, values: chosen }) => {
      const overrides = ownKeys.map((key) => [key, overrideOf(policy, key, settings)]);
      const changes = { ...chosen, ...Object.fromEntries(overrides) };
      return { strategy: policy.spec.label, values: { ...values, ...chosen }, settings, policy, changes };
    }),
  );
}

/** A key of the account is removed rather than set, so that candidates which differ only in it share their decisions. */
function overrideOf({ strategy }: LoadedSpec, key: string, settings: CellSettings): unknown {
  if (key === "symbols") return expandSymbols(settings.symbols ?? []);
  return key in accountFields && strategy.defaults?.[key] === undefined
    ? undefined
    : settings[key as keyof CellSettings];
}

/** The study's keys for which a policy has values of its own. The grid varies those too. */
function ownPolicyKeys({ strategy, spec }: LoadedSpec) {
  const given = { ...strategy.defaults, ...spec.keys };
  const hidden = "objective" in strategy ? {} : ownSchemaOf(strategy).shape;
  return POLICY_KEY_NAMES.filter((key) => given[key] !== undefined && key in studyFields && !(key in hidden));
}

function combine(axes: readonly [string, unknown[]][]): Record<string, unknown>[] {
  checkTrialCount(axes.reduce((product, [, values]) => product * values.length, 1));
  return combinations(axes);
}
