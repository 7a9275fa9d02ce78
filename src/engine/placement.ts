// Places policies in a study: each gets its own assets and settings, and says what it needs before it can decide.
import { InputError } from "../common/errors.js";
import { yearsIn } from "../common/spans.js";
import type { SideData } from "../data/side-data.js";
import { barsOf } from "./lookback.js";
import type { Market } from "./market.js";
import { type Policy, picksParts, withParts } from "./policy.js";
import { assetsOf, isSpanRule, namedHoldings } from "./policy-assets.js";
import type { PolicySettings } from "./policy-keys.js";
import type { Execution, Start } from "./schedule.js";
import { findStarts, type Need, PARTS } from "./start.js";

/** The data and the timing that all of a study's policies share. */
export interface World {
  /** Of all their assets. */
  market: Market;
  /** The study's own, for the policies that name none. */
  assets: readonly string[];
  tables: SideData["tables"];
  periodsPerYear: number;
  execution: Execution;
}

/** A policy with the study's defaults filled in. */
export interface PlacedPolicy {
  policy: Policy;
  settings: PolicySettings;
  assets: string[];
  /** Those of them that it chooses from, rather than only names. */
  candidates: readonly string[];
  need: Need;
  /** Only the parts that decide in windows of their own. */
  parts: PlacedPolicy[];
}

/** The parts of a blend default to the blend's settings, and those of `choose` to the study's. */
export function placePolicy(policy: Policy, study: PolicySettings, world: World, defaults = study): PlacedPolicy {
  const settings = { ...defaults, published: undefined, ...policy.keys.policy };
  const parts = policy.hasSeparateParts
    ? policy.parts.map((part) => placePolicy(part, study, world, picksParts(policy) ? study : settings))
    : [];
  const candidates = settings.symbols ?? world.assets;
  const wanted = assetsOf(
    policy,
    candidates,
    parts.map(({ assets }) => assets),
    world.tables,
  );
  // A cell of a sweep over `symbols` may lack one that is named.
  const loaded = new Set(world.market.symbols);
  const assets = wanted.filter((symbol) => loaded.has(symbol));
  if (assets.length === 0)
    throw new InputError(`Strategy ${policy.spec.label}: it has no assets. Give it symbols=A+B.`);
  checkSpans(policy, world.periodsPerYear);
  return { policy, settings, assets, candidates, parts, need: needOf(policy, settings, assets, parts, world) };
}

function checkSpans({ keys, spec }: Policy, periodsPerYear: number): void {
  for (const { span, reads } of keys.spans) {
    const years = reads === "month-ends" ? 1 / 12 : yearsIn(span);
    if (years * periodsPerYear >= 1 - 1e-9) continue;
    throw new InputError(
      `Strategy ${spec.label}: ${span} ${reads === "growth" ? "is less than one bar" : "needs month-end closes"}, and the data has ${periodsPerYear} bars a year. Give more frequent prices.`,
    );
  }
}

function needOf(
  policy: Policy,
  settings: PolicySettings,
  assets: readonly string[],
  parts: readonly PlacedPolicy[],
  world: World,
): Need {
  const { market, tables, periodsPerYear } = world;
  const spans = (policy.hasSeparateParts ? [policy] : withParts(policy)).flatMap((one) => one.keys.spans);
  const lookback = barsOf(settings.lookback, periodsPerYear);
  const need = {
    label: policy.spec.label,
    lookback,
    readsLookback: policy.needsLookback,
    waitsByDefault: false,
    spans,
    holdings: [],
  };
  if (picksParts(policy)) {
    const bar = Math.max(...parts.map((part) => earliestStartOf(part, world).firstTrade));
    return { ...need, latest: { name: PARTS, bar, isRequired: true } };
  }
  if (parts.length > 0) {
    const waits = parts.some((part) => part.need.waitsByDefault && part.need.lookback === lookback);
    return { ...need, readsLookback: need.readsLookback || waits, waitsByDefault: waits };
  }

  const named = namedHoldings(policy, tables);
  // A rule over calendar spans, such as `rotation`, waits for every asset that it names.
  const bySpans = isSpanRule(policy);
  const shared = new Set(settings.symbols === undefined ? world.assets : []);
  const own = assets.filter((symbol) => !shared.has(symbol) || (bySpans && named.includes(symbol)));
  const begins = need.readsLookback || spans.length > 0 ? market.historyStarts : market.firstBars;
  const isRequired = !policy.estimates && (settings.symbols !== undefined || bySpans);
  const [latest] = own
    .map((name) => ({ name, bar: begins[market.symbols.indexOf(name)], isRequired }))
    .sort((a, b) => b.bar - a.bar);
  // A strategy that reads no prices and names no holding waits for every asset.
  const holdings = policy.estimates || bySpans ? [] : named.length > 0 ? named : assets;
  return { ...need, waitsByDefault: shared.size > 0 && !bySpans, holdings, own, latest };
}

/** With those of the parts that decide when it does. */
export function needsOf({ policy, need, parts }: PlacedPolicy): Need[] {
  return [need, ...(picksParts(policy) ? [] : parts.flatMap(needsOf))];
}

/** For a part of `choose`, which is walked from as early as it can be. */
export function earliestStartOf(part: PlacedPolicy, { market, execution }: World): Start {
  return findStarts(market, { start: "first", offset: 0, execution }, [needsOf(part)])[0];
}
