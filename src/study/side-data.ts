// Reads what a study needs besides its assets' prices.
import { InputError } from "../common/errors.js";
import type { RunContext } from "../common/run-options.js";
import type { Warning } from "../common/warning.js";
import { namesFile } from "../config/paths.js";
import type { DataConfig } from "../config/schema.js";
import { type FilePanel, readValuesFile } from "../data/files/read.js";
import type { Fundamentals } from "../data/fundamentals.js";
import type { Panel } from "../data/panel.js";
import type { SideData } from "../data/side-data.js";
import { type Policy, withParts } from "../engine/policy.js";

/** The US Treasury yields, which Yahoo quotes in percent. */
const YAHOO_YIELD = /^\^(IRX|FVX|TNX|TYX)$/i;

/** Adds its warnings to `warnings`. */
export async function loadSideData(
  config: DataConfig,
  policies: readonly Policy[],
  symbols: readonly string[],
  control: RunContext,
  warnings: Warning[],
): Promise<SideData> {
  const take = (path: string, read: FilePanel) => {
    for (const note of read.notes) control.onNote?.(`${path}: ${note}`);
    warnings.push(...read.warnings);
    return read.panel;
  };
  const readers = () => import("../data/read-side-files.js");
  const tables = new Map<string, Panel>();
  const groups = new Map<string, Record<string, string>>();
  for (const [name, path] of Object.entries(config.series ?? {}))
    tables.set(name, take(path, await readValuesFile(path, config)));
  for (const { path, kind } of policies.flatMap(withParts).flatMap(({ keys }) => keys.files)) {
    if (kind === "groups" && !groups.has(path)) groups.set(path, await (await readers()).readGroups(path));
    if (kind !== "groups" && !tables.has(path)) tables.set(path, take(path, await readValuesFile(path, config)));
  }
  const { factors, riskFree, inflation, flows, universe } = config;
  const rateOf = async (given: string) => {
    if (namesFile(given)) return take(given, await (await readers()).readRates(given, config));
    const { loadCachedSeries } = await import("../data/cache/load-prices.js");
    const { db, offline, to } = config;
    const cached = await loadCachedSeries({ db, offline, to, symbol: given, onNote: control.onNote });
    warnings.push(...cached.warnings);
    if (!YAHOO_YIELD.test(given) && config.rateUnit === undefined)
      throw new InputError(
        `--risk-free takes a yield, such as ^IRX, and not a fund's price. If ${given} is one, pass --rate-unit percent or fraction.`,
      );
    return config.rateUnit === "fraction" ? cached.panel : (await readers()).inFractions(cached.panel);
  };
  return {
    fundamentals: await loadFundamentals(config, symbols, control, warnings),
    tables: Object.fromEntries(tables),
    groups: Object.fromEntries(groups),
    factors: factors === undefined ? undefined : take(factors, await (await readers()).readFactors(factors, config)),
    rate: typeof riskFree === "string" ? await rateOf(riskFree) : undefined,
    inflation:
      inflation === undefined
        ? undefined
        : take(inflation, await (await readers()).readLevels(inflation, config, true)),
    flows: flows === undefined ? undefined : await (await readers()).readFlows(flows, config),
    universe: universe === undefined ? undefined : await (await readers()).readUniverse(universe, config),
  };
}

async function loadFundamentals(
  config: DataConfig,
  symbols: readonly string[],
  { onNote }: RunContext,
  warnings: Warning[],
): Promise<Fundamentals[]> {
  if (config.fundamentals === undefined) return [];
  if (config.fundamentals !== "yahoo") {
    const records = await (await import("../data/read-fundamentals.js")).readFundamentalsFile(
      config.fundamentals,
      config,
    );
    const known = records.filter(({ symbol }) => symbols.includes(symbol));
    if (known.length > 0) return known;
    throw new InputError(
      `${config.fundamentals} has none of the study's symbols. Spell them as the prices do, such as ${symbols[0]}.`,
    );
  }
  const { loadCachedFundamentals } = await import("../data/cache/load-fundamentals.js");
  const cached = await loadCachedFundamentals({ ...config, symbols, onNote });
  warnings.push(...cached.warnings);
  return cached.records;
}
