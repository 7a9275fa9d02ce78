import { defineStrategy } from "walkfolio/strategy";

export default defineStrategy({
  name: "rp-pso",
  description: "risk parity by constriction PSO (Kusumawati et al.)",
  objective: "risk-parity",
  defaults: { solver: "pso-constriction" },
});
