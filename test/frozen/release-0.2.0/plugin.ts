import { defineStrategy } from "walkfolio/strategy";
import * as z from "zod";

export default defineStrategy({
  name: "forecast",
  options: z.object({ recent: z.int().min(2).default(10) }),
  stateless: true,
  setup: async ({ recent }) => ({ scale: 1 / recent }),
  allocate(window, { recent }, { scale }) {
    const cash = window.cashReturns.at(-1) ?? 0;
    const mean = window.returns.map((all) => scale * all.slice(-recent).reduce((sum, r) => sum + r - cash, 0));
    const bold = window.optimize({ objective: "markowitz", mean, riskAversion: 20, maxWeight: 0.6 });
    const calm = window.weightsOf("gmv:maxWeight=0.7");
    const share = (window.series("rates", 2).latest.RATE ?? 0) > 2.9 ? 0.25 : 0.75;
    return bold.map((weight, i) => share * weight + (1 - share) * calm[i]);
  },
});
