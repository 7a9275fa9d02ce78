import { defineStrategy } from "walkfolio/strategy";

export default defineStrategy({
  name: "cluster-ga-pso",
  description: "best of each cluster, by GA-PSO (Amiruddin and Rusdi)",
  objective: "sharpe",
  defaults: { select: ["cluster"], solver: "ga-pso" },
});
