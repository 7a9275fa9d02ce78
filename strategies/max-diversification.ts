import { defineStrategy } from "walkfolio/strategy";

export default defineStrategy({
  name: "max-diversification",
  description: "greatest diversification ratio",
  objective: "diversification",
});
