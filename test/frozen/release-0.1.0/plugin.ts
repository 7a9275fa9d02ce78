import { defineStrategy, hierarchicalRiskParity } from "walkfolio";
import * as z from "zod";

export default defineStrategy({
  name: "tilted",
  options: z.object({ tilt: z.number().default(0.2) }),
  defaults: { maxWeight: 0.9 },
  allocate({ symbols, mean, covariance, holdings, prices, returns, random, date, warn }, { tilt }) {
    if (date < "2015-06-01") warn("early days");
    if (random() < 0.2 && holdings.some(Boolean)) return "hold";
    const best = mean.indexOf(Math.max(...mean));
    const pair = hierarchicalRiskParity(covariance.slice(0, 2).map((row) => row.slice(0, 2)));
    const share = prices[best].at(-1) > prices[best][0] && returns[best].at(-1) > -0.05 ? tilt : 0;
    return Object.fromEntries(symbols.map((symbol, i) => [symbol, 0.7 * (pair[i] ?? 0) + (i === best ? share : 0)]));
  },
});
