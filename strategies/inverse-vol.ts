import { defineStrategy } from "walkfolio/strategy";

export default defineStrategy({
  name: "inverse-vol",
  description: "weights in inverse proportion to volatility",
  stateless: true,
  adjustToConstraints: "pro-rata",
  defaults: { shrinkSingular: false },
  allocate({ covariance }) {
    // The floor gives an asset without risk all the weight instead of a division by zero.
    const inverses = covariance.map((row, i) => 1 / Math.max(Math.sqrt(row[i]), 1e-100));
    const total = inverses.reduce((sum, inverse) => sum + inverse);
    return inverses.map((inverse) => inverse / total);
  },
});
