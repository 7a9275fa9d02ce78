// Between the form's text and a study's keys.
import { InputError } from "../common/errors.js";
import { metaOf, numberIn, valueFromText } from "../common/options.js";
import { fileKeys } from "../config/paths.js";
import {
  formatValue,
  isPluginPath,
  parseKeys,
  parseValue,
  quoteValue,
  splitAtCommas,
  splitSpec,
} from "../config/spec.js";
import { badStrategy } from "../plugins/read-policies.js";
import { OFFERED, type SCHEMAS, takes } from "./form.js";
import { hasFrontier, isInFractions, labelsOf } from "./policy-drafts.js";
import type { Draft, PolicyDraft, StudyKind } from "./protocol.js";

type Keys = Record<string, unknown>;

export interface StudyKeys extends Keys {
  strategies: Keys[];
}

const filled = (keys: Readonly<Record<string, string>>) =>
  Object.entries(keys).flatMap(([key, text]) => (text.trim() ? [[key, text.trim()]] : []));

/** As a config file would hold them: only what was set, and nothing checked yet. */
export function keysOf(draft: Draft, kind: keyof typeof SCHEMAS = draft.kind ?? "backtest"): StudyKeys {
  const { source, tickers, files, keys, policies, grid = [] } = draft;
  const given = filled({ ...keys, ...(source === "tickers" && { symbols: tickers.replace(/[\s;]+/g, ",") }) });
  const stray = given.find(([key]) => !Object.hasOwn(OFFERED, key));
  if (stray) throw new InputError(`The page cannot set ${stray[0]}. Give it on the command line.`);
  const study = given
    .filter(([key]) => takes(kind, key))
    .flatMap(([key, text]) => {
      if (kind === "frontier" && key === "start") return text === "first" ? [] : [["from", text]];
      // A synthetic fund's keys are separated by commas too. A new fund begins only where a colon follows.
      const items = text.split(key === "synthetic" ? /,(?=[^,]*:)/ : ",").map((item) => item.trim());
      const { list, splitsText } = metaOf(OFFERED[key]);
      return [[key, list && !splitsText ? items.filter(Boolean) : valueFromText(OFFERED[key], text)]];
    });
  if ((source === "prices" || source === "returns") && files.length === 0)
    throw new InputError("Choose a file, or drop one here.");
  if (source === "returns" && files.length > 1) throw new InputError("Give the returns in one file.");
  const data = { demo: { demo: true }, tickers: {}, prices: { prices: files }, returns: { returns: files[0] } }[source];
  const labels = labelsOf(policies);
  const all = policies.map((policy, i) => strategyOf(policy, labels[i]));
  const curves = all.filter(({ name }) => hasFrontier(String(name)));
  return {
    ...data,
    ...Object.fromEntries(study),
    ...(kind === "sweep" && { grid: grid.filter(([, values]) => values.trim()).map((axis) => axisOf(axis, policies)) }),
    strategies: kind !== "frontier" ? all : curves.length > 0 ? curves : [{ name: "markowitz" }],
  };
}

/** A grid's values bypass the checks in permitted.ts, so only values that cannot name a file are allowed. */
function axisOf([key, values]: [string, string], policies: readonly PolicyDraft[]): string {
  // A plugin may take any word in its own keys for a path.
  const takesWords = key in OFFERED || !policies.some(({ name }) => isPluginPath(name));
  const isPlain = (value: string) =>
    /^-?\.?\d[\d.:%-]*[wmy]?$/.test(value.trim()) || (takesWords && /^[a-z-]+$/.test(value.trim()));
  const mayNameFile = key in fileKeys() || ["parts", "symbols", "riskFree", "inflation"].includes(key);
  if (/^\w+$/.test(key) && !mayNameFile && values.split(",").every(isPlain))
    return `${key}=${values.replaceAll(" ", "")}`;
  throw new InputError(`The values of ${key} must be numbers, spans or choices, such as 60, 120 or 0..1:0.25.`);
}

function strategyOf({ name, keys, weights }: PolicyDraft, label: string): Keys {
  const values = filled(keys).map(([key, text]) => {
    try {
      return [key, parseValue(splitAtCommas(text).length > 1 ? `[${text}]` : text)];
    } catch {
      throw badStrategy(label, `${key} has brackets that do not match, or is not written as {a:1,b:2}.`);
    }
  });
  const rows = weights.map(([symbol, text]) => [symbol.trim(), text.trim()]).filter(([symbol]) => symbol);
  const shares = rows.map(([symbol, text], row) => {
    const percentage = numberIn(text.replace(/%$/, ""));
    if (percentage === undefined) throw badStrategy(label, `${symbol} needs a percentage, such as 60.`);
    if (rows.findIndex(([other]) => other === symbol) < row)
      throw badStrategy(label, `${symbol} is listed twice. Keep one.`);
    return [symbol, Number((percentage / 100).toPrecision(14))];
  });
  if (isInFractions(weights))
    throw badStrategy(label, "its weights add up to about 1%. Write them as percentages, such as 60 for 60%.");
  const { name: _name, plugin: _plugin, ...own } = Object.fromEntries(values);
  return {
    [isPluginPath(name) ? "plugin" : "name"]: name,
    ...own,
    ...(shares.length > 0 && { weights: Object.fromEntries(shares) }),
    // A shipped policy keeps its name.
    ...(label !== name || !name.startsWith("@") ? { label } : {}),
  };
}

/** From a config file's keys, or a saved run's. */
export function draftOf(config: Keys, kind: StudyKind = "backtest"): Draft {
  const { prices, returns, symbols = [], strategies, grid } = config;
  const source = prices ? "prices" : returns ? "returns" : config.demo ? "demo" : "tickers";
  const textOf = (value: unknown) =>
    typeof value === "object" && !Array.isArray(value)
      ? Object.entries(value ?? {})
          .map((pair) => pair.join("=").replace(/^default=/, ""))
          .join(",")
      : [value].flat().join(",");
  const keys = Object.entries(config).filter(
    ([key, value]) =>
      Object.hasOwn(OFFERED, key) &&
      value !== undefined &&
      value !== null &&
      value !== OFFERED[key].safeParse(undefined).data &&
      (key !== "symbols" || source !== "tickers"),
  );
  const axes = Array.isArray(grid) ? grid.map((axis) => String(axis).split("=")) : Object.entries(grid ?? {});
  return {
    kind,
    grid: axes.map(([key, values]) => [key, textOf(values)]),
    source,
    tickers: source === "tickers" ? [symbols].flat().join(", ") : "",
    files: [prices ?? returns ?? []].flat().map(String),
    keys: Object.fromEntries(keys.map(([key, value]) => [key, textOf(value)])),
    policies: [strategies ?? []].flat().map(policyOf),
  };
}

export function policyOf(given: unknown): PolicyDraft {
  const { name, plugin, ...rest } = (typeof given === "string" ? { name: given } : given) as Keys;
  const { head, tail } = splitSpec(String(plugin ?? name));
  const { label = "", ...keys } = { ...parseKeys(tail), ...rest };
  const table = isPluginPath(head) ? [] : Object.entries(keys.weights ?? {});
  const others = Object.entries(keys).filter(([key]) => key !== "weights" || table.length === 0);
  const policy: PolicyDraft = {
    name: head,
    label: "",
    keys: Object.fromEntries(others.map(([key, value]) => [key, quoteValue(value)])),
    weights: table.map(([symbol, share]) => [symbol, String(Number((100 * Number(share)).toPrecision(14)))]),
  };
  // A label that the page generated is left empty, so that it changes with the keys.
  return label === labelsOf([policy])[0] ? policy : { ...policy, label: formatValue(label) };
}
