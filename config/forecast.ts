// A forecast of one's own, handed to the optimiser:
//   walkfolio backtest config/forecast.yaml
import { defineStrategy } from "walkfolio";
import * as z from "zod";

export default defineStrategy({
  name: "forecast",
  options: z.object({ recent: z.int().min(2).default(120).describe("returns whose mean is the forecast") }),
  stateless: true,
  allocate(window, { recent }) {
    const mean = window.returns.map((series) => {
      const last = series.slice(-recent);
      return last.reduce((total, value) => total + value) / last.length;
    });
    return window.optimize({ objective: "sharpe", mean, maxWeight: 0.3 });
  },
});
