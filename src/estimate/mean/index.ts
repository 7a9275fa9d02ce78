import { combineRows } from "../../numerics/kernels.js";
import { allocate } from "../../numerics/workspace.js";
import { exponentialWeights, halfLife } from "../covariance/ewma.js";
import { defineMean } from "../estimator.js";
import { bayesStein } from "./bayes-stein.js";
import { blackLitterman } from "./black-litterman.js";

const ewma = defineMean({
  description: "recent returns count for more",
  keys: { halfLife },
  estimate({ sample }, keys) {
    const returns = sample.returns("mean=ewma");
    const weights = exponentialWeights(sample.bars as number, keys.halfLife);
    return { mean: combineRows(returns, weights, allocate(sample.symbols.length)) };
  },
});

export const MEAN_ESTIMATORS = {
  sample: defineMean({ description: "the plain average", keys: {}, estimate: (prior) => ({ mean: prior.mean() }) }),
  ewma,
  "bayes-stein": bayesStein,
  "black-litterman": blackLitterman,
};
