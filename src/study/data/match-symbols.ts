// Gives the symbols that were typed the spelling of the data's: `spy` is SPY, and BRK.B may be BRK-B.
import { existsSync, statSync } from "node:fs";
import { type Respell, withSymbolsSpelled } from "../../common/options.js";
import type { RunContext } from "../../common/run-options.js";
import { matchSymbol, UnknownSymbol } from "../../common/symbols.js";
import { namesFile } from "../../config/paths.js";
import { configFields, type DataConfig } from "../../config/schema.js";
import { expandSymbols } from "../../data/cache/symbol-lists.js";
import { keepingPipes } from "../../data/files/bytes/pipes.js";
import { SOURCE_KEYS } from "./source.js";

type Keys = Pick<
  DataConfig,
  "prices" | "returns" | "priceTable" | "demo" | "symbols" | "benchmark" | "db" | "source" | "backfill" | "synthetic"
> & {
  moments?: unknown;
  baseline?: string;
};

type Study<Config, Result> = (config: Config, control: RunContext, respell: Respell) => Promise<Result>;

/**
 * Runs a study with its keys respelled; it must respell its policies itself. A file's symbols are not known until it
 * has been read, and only the named columns are read. So a study that names one in another spelling starts again.
 */
export function withMatchedSymbols<Config extends Keys, Result>(
  config: Config,
  control: RunContext,
  run: Study<Config, Result>,
): Promise<Result> {
  const task = () => untilMatched(config, control, run);
  return Object.values(config).flat().some(isPipe) ? keepingPipes(task) : task();
}

async function untilMatched<Config extends Keys, Result>(
  config: Config,
  control: RunContext,
  run: Study<Config, Result>,
): Promise<Result> {
  const isCache = !SOURCE_KEYS.some((key) => config[key]);
  const firstGuess: Respell = isCache
    ? await (await import("../../data/cache/spelling.js")).spellingOfCache(config)
    : (symbol) => symbol;
  // A synthetic fund has the name that it was given, whatever the data holds.
  const funds = Object.keys(config.synthetic ?? {});
  const spellings = new Map(funds.map((name) => [name, name]));
  const matched = new Set(funds);
  const unlikeAny = funds.filter((name) => !matchSymbol(name, Object.values(config.synthetic ?? {}).map(underlyingOf)));
  const respell = (typed: string) => {
    if (!spellings.has(typed)) spellings.set(typed, matchSymbol(typed, unlikeAny) ?? firstGuess(typed));
    return spellings.get(typed) as string;
  };
  const notes: string[] = [];
  for (;;) {
    const heard = new Set(notes);
    const onNote = (note: string) => {
      notes.push(note);
      if (!heard.has(note)) control.onNote?.(note);
    };
    try {
      return await run(respelled(config, respell), { ...control, onNote }, respell);
    } catch (error) {
      // Only tables are kept from a pipe.
      if (!(error instanceof UnknownSymbol) || isPipe(config.moments)) throw error;
      const before = matched.size;
      for (const [typed, tried] of spellings) {
        const match = matched.has(typed) ? undefined : matchSymbol(tried, error.known);
        if (match === undefined || match === tried) continue;
        spellings.set(typed, match);
        matched.add(typed);
      }
      if (matched.size === before) throw error;
    }
  }
}

function respelled<Config extends Keys>(config: Config, respell: Respell): Config {
  const { symbols, benchmark, baseline, backfill, synthetic } = config;
  const { symbols: _lists, benchmark: _mayBeFile, ...fields } = configFields;
  const keys = withSymbolsSpelled(fields, config, respell);
  // A list keeps its name unless something in it has changed.
  const listed = symbols?.flatMap((item) => {
    const members = expandSymbols([item]);
    return members.every((symbol) => respell(symbol) === symbol) ? item : members.map(respell);
  });
  const compared = benchmark === undefined || namesFile(benchmark) ? benchmark : respell(benchmark);
  return {
    ...keys,
    ...(listed && { symbols: listed }),
    ...(backfill && { backfill: mapValues(keys.backfill, respell) }),
    ...(synthetic && { synthetic: mapValues(synthetic, (spec) => spec.replace(UNDERLYING, respell)) }),
    ...(compared && { benchmark: compared }),
    ...(baseline && baseline === benchmark && { baseline: compared }),
  };
}

/** In a synthetic fund's spec, all before its keys. */
const UNDERLYING = /^.+?(?=:\w+=|$)/;
const underlyingOf = (spec: string) => UNDERLYING.exec(spec)?.[0] ?? spec;

function mapValues(values: Record<string, string> = {}, map: (value: string) => string): Record<string, string> {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, map(value)]));
}

function isPipe(path: unknown): boolean {
  return path === "-" || (typeof path === "string" && existsSync(path) && statSync(path).isFIFO());
}
