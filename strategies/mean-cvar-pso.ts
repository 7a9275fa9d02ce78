import { defineStrategy } from "walkfolio/strategy";

export default defineStrategy({
  name: "mean-cvar-pso",
  description: "mean over CVaR by PSO with mutation (Anam et al.)",
  objective: "mean-cvar",
  defaults: { solver: "pso-mutation" },
});
