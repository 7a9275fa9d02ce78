import { defineStrategy } from "walkfolio/strategy";

export default defineStrategy({
  name: "markowitz",
  description: "least variance for a target return, or best utility",
  objective: "markowitz",
});
