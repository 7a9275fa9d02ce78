import { defineStrategy } from "walkfolio/strategy";
import * as z from "zod";

export default defineStrategy({
  name: "dual-momentum",
  description: "the assets that grew most, while they beat cash (Antonacci)",
  options: z.object({
    top: z.int().min(1).default(1).describe("assets held"),
    safe: z
      .union([z.string(), z.int().transform(String)])
      .optional()
      .meta({ description: "the asset held in place of one that lags cash; cash if left out", symbols: true }),
  }),
  stateless: true,
  allocate({ symbols, prices, cashReturns, warn }, { top, safe }) {
    const cashGrowth = cashReturns.reduce((growth, rate) => growth * (1 + rate), 1);
    const leaders = symbols
      .map((symbol, i) => ({ symbol, growth: prices[i][prices[i].length - 1] / prices[i][0] }))
      .filter(({ symbol }) => symbol !== safe)
      .sort((a, b) => b.growth - a.growth || (a.symbol < b.symbol ? -1 : 1))
      .slice(0, top);
    const held = leaders.filter(({ growth }) => growth > cashGrowth);
    const weights = Object.fromEntries(held.map(({ symbol }) => [symbol, 1 / leaders.length]));
    const rest = leaders.length > 0 ? (leaders.length - held.length) / leaders.length : 1;
    if (safe === undefined || rest === 0) return weights;
    if (symbols.includes(safe)) return { ...weights, [safe]: rest };
    warn(`${safe} was not eligible, so cash was held in its place`);
    return weights;
  },
});
