import { defineCovariance } from "../estimator.js";
import { constantCorrelation } from "./constant-correlation.js";
import { ewma } from "./ewma.js";
import { factor } from "./factor.js";
import { ledoitWolf } from "./ledoit-wolf.js";

export const COVARIANCE_ESTIMATORS = {
  sample: defineCovariance({ description: "divisor n - 1", keys: {}, estimate: (sample) => sample.covariance() }),
  ewma,
  "ledoit-wolf": ledoitWolf,
  "constant-correlation": constantCorrelation,
  factor,
};
