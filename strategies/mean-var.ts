import { defineStrategy } from "walkfolio/strategy";

export default defineStrategy({
  name: "mean-var",
  description: "mean against value at risk (for mean-variance, see markowitz)",
  objective: "mean-var",
});
