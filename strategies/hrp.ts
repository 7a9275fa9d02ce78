import { defineStrategy, hierarchicalRiskParity } from "walkfolio/strategy";

export default defineStrategy({
  name: "hrp",
  description: "hierarchical risk parity",
  stateless: true,
  adjustToConstraints: "pro-rata",
  defaults: { shrinkSingular: false },
  allocate: ({ covariance }) => hierarchicalRiskParity(covariance),
});
