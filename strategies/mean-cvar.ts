import { defineStrategy } from "walkfolio/strategy";

export default defineStrategy({
  name: "mean-cvar",
  description: "greatest excess mean over CVaR",
  objective: "mean-cvar",
});
