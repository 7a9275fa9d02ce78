import { defineStrategy } from "walkfolio/strategy";

export default defineStrategy({
  name: "rp",
  description: "risk parity",
  objective: "risk-parity",
});
