import { defineStrategy, hierarchicalRiskParity } from "walkfolio/strategy";

export default defineStrategy({
  name: "hrp",
  description: "hierarchical risk parity",
  stateless: true,
  adjustToConstraints: true,
  allocate: ({ covariance }) => hierarchicalRiskParity(covariance),
});
