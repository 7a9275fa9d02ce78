import { defineStrategy } from "walkfolio/strategy";

export default defineStrategy({
  name: "track",
  description: "least tracking error against --benchmark",
  objective: "tracking-error",
});
