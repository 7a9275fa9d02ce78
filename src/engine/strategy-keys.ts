// The keys of a strategy: those that every strategy takes, and those of its objective and solver or of its own schema.
import * as z from "zod";
import { InputError } from "../common/errors.js";
import { metaOf, parseOptions } from "../common/options.js";
import { refuseUnreadKeys } from "../common/stage.js";
import { estimatorChoices, estimatorKeys } from "../estimate/estimates.js";
import { checkConstraintKeys, constraintKeys, symbolsInConstraints } from "../optimize/constraints/constraint-keys.js";
import { METAHEURISTICS } from "../optimize/metaheuristics/index.js";
import { optimizerKeys, solverKey } from "../optimize/optimizer.js";
import { SELECTION_STEPS, selectionKeys } from "../select/selection.js";
import { overlayKeys } from "./overlays/index.js";
import type { Strategy } from "./strategy.js";

export const commonKeys = { ...constraintKeys, ...estimatorKeys, ...selectionKeys, ...(overlayKeys as object) };

export type CommonKeys = z.output<z.ZodObject<typeof commonKeys>>;

export interface StrategyKeys {
  common: CommonKeys;
  /** The strategy's own keys, or those of its objective and solver. */
  own: Record<string, unknown>;
  /** Every symbol that the keys name. */
  symbols: string[];
  /** Those that the strategy's own keys name, unless with a weight of 0. */
  ownSymbols: string[];
}

const commonSchema = z.strictObject(commonKeys);
const solverSchema = z.object({ solver: solverKey });
const noKeys = z.object({});
const ownSchemas = new Map<string, z.ZodObject>();

/** The schema of the keys that are not common. For an optimising strategy it depends on the solver chosen. */
export function ownSchemaOf(strategy: Strategy, given: Readonly<Record<string, unknown>> = {}): z.ZodObject {
  if (!("objective" in strategy)) return strategy.options ?? noKeys;
  const { solver } = parseOptions(solverSchema, { ...strategy.defaults, ...given });
  const id = `${strategy.objective} ${solver}`;
  const schema = ownSchemas.get(id) ?? z.object(optimizerKeys(strategy.objective, solver));
  ownSchemas.set(id, schema);
  return schema;
}

export function parseStrategyKeys(strategy: Strategy, given: Readonly<Record<string, unknown>>): StrategyKeys {
  const ownSchema = ownSchemaOf(strategy, given);
  // A key of the strategy's own hides a common key of the same name.
  const isOwn = (key: string) => Object.hasOwn(ownSchema.shape, key);
  const entries = Object.entries({ ...strategy.defaults, ...given });
  const stray = entries.find(([key]) => !isOwn(key) && !Object.hasOwn(commonKeys, key));
  if (stray !== undefined) refuseKey(stray[0], strategy, ownSchema);

  const commonGiven = Object.fromEntries(entries.filter(([key]) => !isOwn(key)));
  const common = parseOptions(commonSchema, commonGiven);
  const own = parseOptions(ownSchema, Object.fromEntries(entries.filter(([key]) => isOwn(key))));
  // Steps that the user adds come before the ones that make the strategy what it is.
  const builtIn = commonKeys.select.parse(strategy.defaults?.select);
  common.select = [...common.select.filter((step) => !builtIn.includes(step)), ...builtIn];

  // A user who asks for the sample covariance gets just that.
  if (commonGiven.covariance === "sample" && !("shrinkSingular" in commonGiven)) common.shrinkSingular = false;

  checkConstraintKeys(common);
  refuseUnreadKeys(Object.keys(commonGiven), [["select", SELECTION_STEPS, common.select], ...estimatorChoices(common)]);

  const named = Object.entries(own).flatMap(([key, value]) => {
    if (value === undefined || !metaOf(ownSchema.shape[key]).symbols) return [];
    return Array.isArray(value)
      ? value.map((symbol): [string, unknown] => [symbol, 1])
      : Object.entries(value as object);
  });
  const symbols = [...symbolsInConstraints(common), ...named.map(([symbol]) => symbol)];
  return { common, own, symbols, ownSymbols: named.flatMap(([symbol, value]) => (value === 0 ? [] : [symbol])) };
}

function refuseKey(key: string, strategy: Strategy, ownSchema: z.ZodObject): void {
  const takers = Object.entries(METAHEURISTICS).flatMap(([name, { keys }]) =>
    Object.hasOwn(keys(), key) ? [name] : [],
  );
  if ("objective" in strategy && takers.length > 0) {
    throw new InputError(`${key} is not a key of the chosen solver. It needs solver=${takers.join(" or ")}.`);
  }
  parseOptions(z.strictObject({ ...ownSchema.shape, ...commonKeys }), { [key]: true });
}
