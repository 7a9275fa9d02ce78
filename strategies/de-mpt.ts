import { defineStrategy } from "walkfolio/strategy";

export default defineStrategy({
  name: "de-mpt",
  description: "greatest Sharpe ratio by differential evolution (Sihotang)",
  objective: "sharpe",
  defaults: { solver: "de" },
});
