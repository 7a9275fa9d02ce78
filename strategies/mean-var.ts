import { defineStrategy } from "walkfolio/strategy";

export default defineStrategy({
  name: "mean-var",
  description: "mean against value at risk",
  objective: "mean-var",
});
