import { RunError } from "../common/errors.js";
import { isCalendarSpan, type Span } from "../common/spans.js";
import type { Warn } from "../common/warning.js";
import { lastValues, sliceDates } from "../data/panel.js";
import type { Assets } from "../estimate/assets.js";
import { type EstimatorKeys, estimatorKeys } from "../estimate/estimates.js";
import type { Random } from "../numerics/random.js";
import { columnsOf } from "../numerics/vectors.js";
import { withWorkspace } from "../numerics/workspace.js";
import type { Holdings } from "../optimize/constraints/constraints.js";
import type { OptimizeRequest, RandomSource, Series, Window } from "./strategy.js";

export interface WindowSource extends Pick<Window, "optimize" | "weightsOf" | "explain"> {
  candidates(): string[];
  parts(): Float64Array[];
  assets: Assets;
  /** False for a strategy that said it needs no window: its assets may lack a history. */
  mayEstimate: boolean;
  keys: EstimatorKeys;
  holdings: Holdings | undefined;
  random(): Random;
  warn: Warn;
}

/**
 * What a strategy gets. It hands out only copies: a view would let its buffer show later prices, and would let one
 * strategy change another's inputs.
 */
export class StrategyWindow implements Window {
  readonly symbols: string[];
  readonly date: string;
  readonly riskFree: number;
  readonly periodsPerYear: number;
  #source: WindowSource | undefined;
  readonly #made: { -readonly [Key in keyof Window]?: Window[Key] } = {};

  constructor(source: WindowSource) {
    const { symbols, context } = source.assets;
    this.#source = source;
    this.symbols = [...symbols];
    this.date = context.date;
    this.riskFree = context.riskFree;
    this.periodsPerYear = context.periodsPerYear;
  }

  // These are arrow functions, so that a strategy may destructure them.
  readonly warn: Window["warn"] = (message) => this.#source?.warn("strategy", String(message));
  readonly optimize: Window["optimize"] = (request) =>
    this.#open("optimize").optimize(this.#withoutOwnCovariance(request));
  readonly weightsOf: Window["weightsOf"] = (spec) => this.#open("weightsOf").weightsOf(spec);
  readonly explain: Window["explain"] = (scores) => this.#source?.explain(scores);
  readonly series: Window["series"] = (name, rows) => copySeries(this.#open("series").assets, name, rows);
  readonly growth: Window["growth"] = (span) =>
    this.#open("growth").assets.history("window.growth").growthOver(checkSpan(span));
  readonly cashGrowth: Window["cashGrowth"] = (span) =>
    this.#open("cashGrowth").assets.context.cashGrowthOver(checkSpan(span));

  /** Ends the decision. The memory behind whatever has not been read yet is about to be reused. */
  static close(window: StrategyWindow): void {
    window.#source = undefined;
  }

  get candidates(): string[] {
    return this.#once("candidates", (source) => source.candidates());
  }

  get parts(): Float64Array[] {
    return this.#once("parts", (source) => source.parts());
  }

  get dates(): string[] {
    return this.#once("dates", ({ assets }) => assets.history("window.dates").dates());
  }

  get prices(): Float64Array[] {
    return this.#once("prices", ({ assets }) => assets.history("window.prices").prices());
  }

  get returns(): Float64Array[] {
    return this.#once("returns", ({ assets, keys }) =>
      columnsOf(assets.estimates(keys).returns() ?? assets.history("window.returns").returns(), assets.symbols.length),
    );
  }

  get mean(): Float64Array {
    return this.#once("mean", ({ assets, keys, warn }) => new Float64Array(assets.estimates(keys).mean(warn)));
  }

  get covariance(): Float64Array[] {
    return this.#once("covariance", ({ assets, keys, warn }) => {
      const copy = new Float64Array(assets.estimates(keys).covariance(warn).toDense());
      const size = assets.symbols.length;
      return assets.symbols.map((_, i) => copy.subarray(i * size, (i + 1) * size));
    });
  }

  get holdings(): Float64Array {
    return this.#once("holdings", (source) => requireHoldings(source.holdings).weights.slice());
  }

  get random(): RandomSource {
    return this.#once("random", (source) => {
      const stream = source.random();
      return Object.assign(() => stream.uniform(), {
        normal: () => stream.normal(),
        integer: (bound: number) => stream.integer(bound),
      });
    });
  }

  get cashReturns(): Float64Array {
    return this.#once("cashReturns", ({ assets }) => assets.context.cashReturns());
  }

  /**
   * Passing `window.covariance` back unchanged means the same as leaving it out. The solver then still knows the
   * returns behind it, from which it finds cash-like funds and warns of an ill-conditioned covariance.
   */
  #withoutOwnCovariance(request: OptimizeRequest): OptimizeRequest {
    const rows = this.#made.covariance;
    if (rows === undefined || request?.covariance !== rows) return request;
    const { covariance: _, ...rest } = request;
    const changesEstimator = Object.entries(rest).some(
      ([key, value]) => key in estimatorKeys && typeof value !== "object",
    );
    if (changesEstimator) return request;
    const { assets, keys, warn } = this.#open("covariance");
    const own = assets.estimates(keys).covariance(warn);
    const isUnchanged = rows.length === own.size && withWorkspace(() => hasRows(own.toDense(), rows));
    return isUnchanged ? (rest as OptimizeRequest) : request;
  }

  #once<Key extends keyof Window>(key: Key, make: (source: WindowSource) => Window[Key]): Window[Key] {
    this.#made[key] ??= make(this.#open(key));
    return this.#made[key] as Window[Key];
  }

  #open(key: keyof Window): WindowSource {
    if (this.#source === undefined) {
      throw new Error(
        `window.${key} of ${this.date} was first read after that decision. Keep the values, not the window.`,
      );
    }
    if (!this.#source.mayEstimate && !WITHOUT_HISTORY.includes(key))
      throw new Error(`a strategy with needsWindow: false cannot read window.${key}. Remove \`needsWindow\`.`);
    return this.#source;
  }
}

const WITHOUT_HISTORY: readonly (keyof Window)[] = [
  "holdings",
  "random",
  "series",
  "growth",
  "cashGrowth",
  "weightsOf",
  "candidates",
  "parts",
];

function checkSpan(span: unknown): Span {
  if (isCalendarSpan(span)) return span;
  throw new RunError(`growth takes whole weeks, months or years, such as "3m", not ${JSON.stringify(span)}.`);
}

export function requireHoldings(holdings: Holdings | undefined, what = "read its holdings"): Holdings {
  if (holdings === undefined) throw new Error(`a stateless strategy cannot ${what}. Remove \`stateless\`.`);
  return holdings;
}

/** A plugin may have put anything among the rows. */
function hasRows(square: Float64Array, rows: readonly unknown[]): boolean {
  const size = rows.length;
  for (let i = 0; i < size; i++) {
    const row = rows[i];
    if (!(row instanceof Float64Array) || row.length !== size) return false;
    for (let j = 0; j < size; j++) if (row[j] !== square[i * size + j]) return false;
  }
  return true;
}

function copySeries({ context }: Assets, name: string, rows = Number.MAX_SAFE_INTEGER): Series {
  if (!(Number.isInteger(rows) && rows > 0))
    throw new RunError(`window.series takes a number of rows from 1, not ${rows}.`);
  const known = context.table(name);
  const table = sliceDates(known, known.dates.at(-rows));
  const columns = columnsOf(table.prices, table.symbols.length);
  const values = Object.fromEntries(table.symbols.map((column, i) => [column, columns[i]]));
  return { dates: [...table.dates], values, latest: lastValues(table) };
}
