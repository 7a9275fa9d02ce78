import { defineStrategy } from "walkfolio/strategy";

export default defineStrategy({
  name: "min-cvar",
  description: "least CVaR",
  objective: "cvar",
});
