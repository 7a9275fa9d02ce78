import { defineStrategy } from "walkfolio/strategy";

export default defineStrategy({
  name: "max-sharpe",
  description: "greatest Sharpe ratio",
  objective: "sharpe",
});
