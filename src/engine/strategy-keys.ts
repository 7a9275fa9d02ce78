// The keys of a strategy: those that every strategy takes, and those of its objective and solver or of its own schema.

import * as z from "zod";
import { InputError } from "../common/errors.js";
import { metaOf, type OptionMeta, parseOptions } from "../common/options.js";
import { isCalendarSpan } from "../common/spans.js";
import { keysOfStages, pickKeys, type StageChoice, whatKeyNeeds } from "../common/stage.js";
import { estimatorChoices, estimatorKeys, estimatorsOf } from "../estimate/estimates.js";
import { checkConstraintKeys, constraintKeys, symbolsInConstraints } from "../optimize/constraints/constraint-keys.js";
import { METAHEURISTICS } from "../optimize/metaheuristics/index.js";
import { OBJECTIVES } from "../optimize/objectives/index.js";
import { optimizerKeys, solverKey } from "../optimize/optimizer.js";
import { SELECTION_STEPS, selectionKeys } from "../select/selection.js";
import type { SpanRead } from "./calendar.js";
import { OVERLAYS } from "./overlays/index.js";
import { type PolicyKeys, policyKeys } from "./policy-keys.js";
import type { Strategy } from "./strategy.js";

export const commonKeys = { ...constraintKeys, ...estimatorKeys, ...selectionKeys, ...keysOfStages(OVERLAYS) };

export type CommonKeys = z.output<z.ZodObject<typeof commonKeys>>;
type Given = Readonly<Record<string, unknown>>;

export interface StrategyKeys {
  /** Its own assets, window and schedule, where it was given any. */
  policy: PolicyKeys;
  common: CommonKeys;
  /** The common keys that were not left to their defaults, as they were written. */
  given: Given;
  /** The strategy's own keys, or those of its objective and solver. */
  own: Record<string, unknown>;
  /** Every symbol that the keys name. */
  symbols: string[];
  /** Those that the strategy's own keys name, unless with a weight of 0. */
  ownSymbols: string[];
  files: { path: string; kind: NonNullable<OptionMeta["file"]> }[];
  /** Those that it holds only in place of others. */
  reserves: string[];
  /** The calendar spans that the keys name, and whether the strategy's own keys name any. */
  spans: SpanRead[];
  hasOwnSpans: boolean;
}

const commonSchema = z.strictObject(commonKeys);
const policySchema = z.strictObject(policyKeys);
const solverSchema = z.object({ solver: solverKey });
const noKeys = z.object({});
const ownSchemas = new Map<string, z.ZodObject>();

/** The schema of the keys that are not common. For an optimising strategy it depends on the solver chosen. */
export function ownSchemaOf(strategy: Strategy, given: Given = {}): z.ZodObject {
  if (!("objective" in strategy)) return strategy.options ?? noKeys;
  const { solver } = parseOptions(solverSchema, { ...strategy.defaults, ...given });
  const id = `${strategy.objective} ${solver}`;
  const schema = ownSchemas.get(id) ?? z.object(optimizerKeys(OBJECTIVES[strategy.objective], solver));
  ownSchemas.set(id, schema);
  return schema;
}

/** Every key that it takes. One of its own hides a common key of the same name. */
export function fieldsOf(strategy: Strategy, given: Given): z.ZodRawShape {
  return { ...policyKeys, ...commonKeys, ...ownSchemaOf(strategy, given).shape };
}

/**
 * `inherited` are common keys from the strategy that this one is a part of. Unlike `given` keys, they may go unused.
 */
export function parseStrategyKeys(strategy: Strategy, given: Given, inherited: Given = {}): StrategyKeys {
  const ownSchema = ownSchemaOf(strategy, given);
  // A key of the strategy's own hides a common key of the same name.
  const isOwn = (key: string) => Object.hasOwn(ownSchema.shape, key);
  const entries = Object.entries({ ...strategy.defaults, ...given }).filter(([, value]) => value !== undefined);
  const among = (shape: z.ZodRawShape) =>
    Object.fromEntries(entries.filter(([key]) => !isOwn(key) && Object.hasOwn(shape, key)));
  const stray = entries.find(
    ([key]) => !isOwn(key) && !Object.hasOwn(commonKeys, key) && !Object.hasOwn(policyKeys, key),
  );
  if (stray !== undefined) refuseKey(stray[0], strategy, ownSchema);

  const written = among(commonKeys);
  const commonGiven = { ...inherited, ...written };
  const common = parseOptions(commonSchema, commonGiven);
  const own = parseOptions(ownSchema, Object.fromEntries(entries.filter(([key]) => isOwn(key))));
  common.select = stepsOf(strategy, common.select);
  // A user who asks for the sample covariance gets just that.
  if (commonGiven.covariance === "sample" && !("shrinkSingular" in commonGiven)) common.shrinkSingular = false;

  checkConstraintKeys(common);
  if ("objective" in strategy && common.riskLimits) common.limitConfidence ??= own.confidence as number | undefined;
  for (const key of Object.keys(written)) {
    const needed = whatKeyNeeds(key, choicesOf(common));
    if (needed !== undefined) throw new InputError(`${key} needs ${needed}.`);
  }
  const [meanEstimator] = estimatorsOf(common);
  const inEstimator = meanEstimator.check?.(pickKeys(meanEstimator.keys, common)) ?? [];

  const described = (shape: z.ZodRawShape, values: Given) =>
    Object.entries(values).flatMap(([key, value]) =>
      value === undefined ? [] : [{ ...metaOf(shape[key]), key, value }],
    );
  const ownValues = described(ownSchema.shape, own);
  const named = ownValues.flatMap(({ symbols, value }) =>
    symbols === true || (symbols && Array.isArray(value)) ? entriesOf(value) : [],
  );
  const commonValues = described(commonKeys, common);
  const ownSpans = ownValues.flatMap(spansIn);
  return {
    policy: parseOptions(policySchema, among(policyKeys)),
    spans: [...commonValues.flatMap(spansIn), ...ownSpans],
    hasOwnSpans: ownSpans.length > 0,
    common,
    given: commonGiven,
    own,
    symbols: [...symbolsInConstraints(common), ...inEstimator, ...named.map(([symbol]) => symbol)],
    ownSymbols: named.flatMap(([symbol, value]) => (value === 0 ? [] : [symbol])),
    files: [...commonValues, ...ownValues].flatMap(({ file, value }) =>
      file && typeof value === "string" ? [{ path: value, kind: file }] : [],
    ),
    reserves: ownValues.flatMap(({ isReserve, value }) =>
      isReserve ? entriesOf(value).map(([symbol]) => symbol) : [],
    ),
  };
}

/** A number is a count of bars, which the lookback covers. */
function spansIn({ span: reads, key, value }: Pick<OptionMeta, "span"> & { key: string; value: unknown }): SpanRead[] {
  if (reads === undefined || (reads === "month-ends" && typeof value === "number")) return [];
  return entriesOf(value).map(([span]) => {
    if (isCalendarSpan(span)) return { span, reads };
    throw new InputError(`${key} takes whole weeks, months or years, such as 26w, 3m or 1y, not "${span}".`);
  });
}

/** Whether a strategy with these keys would read that one. */
export function takesKey(strategy: Strategy, given: Given, key: string): boolean {
  if (Object.hasOwn(ownSchemaOf(strategy, given).shape, key)) return true;
  const keys = { ...strategy.defaults, ...given };
  const common = parseOptions(
    commonSchema,
    pickKeys({ select: commonKeys.select, mean: commonKeys.mean, covariance: commonKeys.covariance }, keys),
  );
  return (
    Object.hasOwn(commonKeys, key) &&
    !whatKeyNeeds(key, choicesOf({ ...common, select: stepsOf(strategy, common.select) }))
  );
}

/** Steps that the user adds come before the ones that make the strategy what it is. */
function stepsOf(strategy: Strategy, chosen: CommonKeys["select"]): CommonKeys["select"] {
  const builtIn = commonKeys.select.parse(strategy.defaults?.select);
  return [...chosen.filter((step) => !builtIn.includes(step)), ...builtIn];
}

function choicesOf(common: CommonKeys): StageChoice[] {
  return [["select", SELECTION_STEPS, common.select], ...estimatorChoices(common)];
}

/** [symbol, value] pairs from one symbol, a list of symbols, or values by symbol. */
function entriesOf(value: unknown): [string, unknown][] {
  if (typeof value === "object" && !Array.isArray(value)) return Object.entries(value as object);
  return [value].flat().map((symbol) => [String(symbol), 1]);
}

function refuseKey(key: string, strategy: Strategy, ownSchema: z.ZodObject): void {
  const takersIn = (list: [string, z.ZodRawShape][]) =>
    list.flatMap(([name, keys]) => (Object.hasOwn(keys, key) ? [name] : []));
  if ("objective" in strategy) {
    const solvers = takersIn(Object.entries(METAHEURISTICS).map(([name, { keys }]) => [name, keys()]));
    if (solvers.length > 0)
      throw new InputError(`${key} is not a key of the chosen solver. It needs solver=${solvers.join(" or ")}.`);
    const objectives = takersIn(Object.entries(OBJECTIVES).map(([name, { keys }]) => [name, keys]));
    if (objectives.length > 0)
      throw new InputError(`${key} is not a key of this objective. It needs ${objectives.join(" or ")}.`);
  } else if (key === "solver") throw new InputError(`${strategy.name} follows a rule of its own, and takes no solver.`);
  parseOptions(z.strictObject({ ...ownSchema.shape, ...policyKeys, ...commonKeys }), { [key]: true });
}
