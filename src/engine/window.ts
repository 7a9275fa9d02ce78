import type { Warn } from "../common/warning.js";
import type { Assets } from "../estimate/assets.js";
import type { EstimatorKeys } from "../estimate/estimates.js";
import type { Random } from "../numerics/random.js";
import { columnsOf } from "../numerics/vectors.js";
import type { Holdings } from "../optimize/constraints/constraints.js";
import type { RandomSource, Window } from "./strategy.js";

export interface WindowSource {
  assets: Assets;
  /** False for a strategy that said it needs no window: its assets may lack a history. */
  mayEstimate: boolean;
  keys: EstimatorKeys;
  date: string;
  riskFree: number;
  periodsPerYear: number;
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
  readonly warn: (message: string) => void;
  #source: WindowSource | undefined;
  readonly #made: { -readonly [Key in keyof Window]?: Window[Key] } = {};

  constructor(source: WindowSource) {
    this.#source = source;
    this.symbols = [...source.assets.symbols];
    this.date = source.date;
    this.riskFree = source.riskFree;
    this.periodsPerYear = source.periodsPerYear;
    this.warn = (message) => this.#source?.warn("strategy", String(message));
  }

  /** Ends the decision. The memory behind whatever has not been read yet is about to be reused. */
  static close(window: StrategyWindow): void {
    window.#source = undefined;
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
      const copy = new Float64Array(assets.estimates(keys).covariance(warn));
      const size = assets.symbols.length;
      return assets.symbols.map((_, i) => copy.subarray(i * size, (i + 1) * size));
    });
  }

  get holdings(): Float64Array {
    return this.#once("holdings", (source) => requireHoldings(source).weights.slice());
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

  #once<Key extends keyof Window>(key: Key, make: (source: WindowSource) => Window[Key]): Window[Key] {
    if (this.#made[key] === undefined) {
      if (this.#source === undefined) {
        throw new Error(
          `window.${key} of ${this.date} was first read after that decision. Keep the values, not the window.`,
        );
      }
      if (!this.#source.mayEstimate && key !== "holdings" && key !== "random")
        throw new Error(`a strategy with needsWindow: false cannot read window.${key}. Remove \`needsWindow\`.`);
      this.#made[key] = make(this.#source);
    }
    return this.#made[key] as Window[Key];
  }
}

function requireHoldings({ holdings }: WindowSource): Holdings {
  if (holdings === undefined) throw new Error("a stateless strategy cannot read its holdings. Remove `stateless`.");
  return holdings;
}
