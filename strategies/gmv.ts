import { defineStrategy } from "walkfolio/strategy";

export default defineStrategy({
  name: "gmv",
  description: "global minimum variance",
  objective: "variance",
});
