import { defineStrategy } from "walkfolio/strategy";

export default defineStrategy({
  name: "mean-var-pso",
  description: "mean against value at risk by PSO (Amal et al.)",
  objective: "mean-var",
  defaults: { solver: "pso" },
});
