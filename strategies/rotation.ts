import { defineStrategy } from "walkfolio/strategy";
import * as z from "zod";

const symbol = z.union([z.string().min(1), z.int().transform(String)]);
const symbols = z.preprocess(
  (given) => (typeof given === "string" ? given.split("+") : [given].flat()),
  z.array(symbol),
);
const HURDLES = ["zero", "cash", "none"];

export default defineStrategy({
  name: "rotation",
  description: "the assets with the best momentum score, or a safe one in their place",
  options: z.object({
    score: z
      .preprocess(
        (given) => (typeof given === "object" ? given : { [String(given)]: 1 }),
        z.record(z.string(), z.number().meta({ kind: "share" })),
      )
      .refine((weights) => Object.values(weights).some(Boolean), "must give some span a weight")
      .default({ "12m": 1 })
      .meta({ description: "a span such as 6m, or {SPAN: weight} for a weighted sum of growths", span: "growth" }),
    top: z.int().min(1).default(1).describe("assets held, in equal shares"),
    hurdle: symbol
      .transform((name) => (HURDLES.includes(name) ? name : [name]))
      .default("zero")
      .meta({ description: "what a score must be above: zero, cash, none or a symbol's score", symbols: "if-list" }),
    safe: symbols.default([]).meta({
      description: "the best of these takes the share of an asset that fails; cash if left out",
      symbols: true,
      isReserve: true,
    }),
    canary: symbols
      .default([])
      .meta({ description: "unless all of these are above the hurdle, everything goes to safe", symbols: true }),
  }),
  stateless: true,
  needsWindow: false,
  allocate(window, { score, top, hurdle, safe, canary }) {
    const spans = Object.entries(score);
    const growths = spans.map(([span]) => window.growth(span));
    const weigh = (growthOver: (span: string, position: number) => number) =>
      spans.reduce((total, [span, weight], position) => total + weight * growthOver(span, position), 0);
    const scores = new Map(window.symbols.map((name, i) => [name, weigh((_, span) => growths[span][i])]));
    const scoreOf = (name: string) => scores.get(name) ?? Number.NaN;
    const bestFirst = (names: readonly string[]) =>
      names.filter((name) => !Number.isNaN(scoreOf(name))).sort((a, b) => scoreOf(b) - scoreOf(a) || (a < b ? -1 : 1));

    const named = [...canary, ...safe, ...(Array.isArray(hurdle) ? hurdle : [])];
    for (const name of new Set(named))
      if (Number.isNaN(scoreOf(name))) window.warn(`${name} had no score for lack of prices`);
    const threshold = Array.isArray(hurdle) ? scoreOf(hurdle[0]) : hurdle === "cash" ? weigh(window.cashGrowth) : 0;
    const isCalm = canary.every((name) => scoreOf(name) > threshold);
    const leaders = bestFirst(window.candidates).slice(0, top);
    const held = isCalm ? leaders.filter((name) => hurdle === "none" || scoreOf(name) > threshold) : [];
    window.explain({
      ...Object.fromEntries(
        bestFirst([...new Set([...window.candidates, ...named])]).map((name) => [name, scoreOf(name)]),
      ),
      ...(hurdle === "cash" && { "(cash)": threshold }),
    });

    const weights = new Map(held.map((name) => [name, 1 / leaders.length]));
    const rest = leaders.length > 0 ? (leaders.length - held.length) / leaders.length : 1;
    const [haven] = bestFirst(safe);
    if (haven !== undefined && rest > 0) weights.set(haven, (weights.get(haven) ?? 0) + rest);
    return Object.fromEntries(weights);
  },
});
