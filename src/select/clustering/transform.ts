import { quantile, standardDeviation } from "../../numerics/descriptive.js";

export interface Transformed {
  /** Both "log" and "yeo-johnson" follow winsorising. */
  transform: "none" | "log" | "yeo-johnson";
  /** The power of a Yeo-Johnson transform. */
  lambda: number | null;
  values: Float64Array;
}

/**
 * A feature whose box plot shows outliers is winsorised at each end, then logged, or given Yeo and Johnson's
 * transform when it is not all positive. Any other is left alone.
 */
export function tameOutliers(values: Float64Array, winsor: number): Transformed {
  if (isConstant(values) || !hasOutliers(values)) return { transform: "none", lambda: null, values };
  const [low, high] = [winsor, 1 - winsor].map((share) => quantile(values, share));
  const clipped = values.map((x) => Math.min(high, Math.max(low, x)));
  if (isConstant(clipped)) return { transform: "none", lambda: null, values: clipped };
  if (values.every((x) => x > 0)) return { transform: "log", lambda: null, values: clipped.map(Math.log) };
  const lambda = likeliestLambda(clipped);
  return { transform: "yeo-johnson", lambda, values: clipped.map((x) => yeoJohnson(x, lambda)) };
}

/** Differences of rounding do not count, since standardising would blow them up into a feature. */
export function isConstant(values: Float64Array): boolean {
  return values.every((x) => Math.abs(x - values[0]) <= 1e-12 * Math.abs(x));
}

function hasOutliers(values: Float64Array): boolean {
  const [lower, upper] = [0.25, 0.75].map((share) => quantile(values, share));
  const whisker = 1.5 * (upper - lower);
  return values.some((x) => x < lower - whisker || x > upper + whisker);
}

/** sign(x) x ((1 + |x|)^p - 1) / p, with p = lambda, or 2 - lambda for a negative x. */
function yeoJohnson(x: number, lambda: number): number {
  const power = x < 0 ? 2 - lambda : lambda;
  const log = Math.log1p(Math.abs(x));
  return Math.sign(x) * (power === 0 ? log : Math.expm1(power * log) / power);
}

/** On values as small as daily returns the transform is nearly linear, and an unbounded power runs into the hundreds. */
const MOST_LAMBDA = 5;
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** The power under which the values are likeliest to be normal, by golden section: that likelihood is concave. */
function likeliestLambda(values: Float64Array): number {
  const meanLog = values.reduce((sum, x) => sum + Math.sign(x) * Math.log1p(Math.abs(x)), 0) / values.length;
  const likelihood = (lambda: number): number => {
    const transformed = values.map((x) => yeoJohnson(x, lambda));
    // An extreme power can round large values into one, which would pass for a perfect fit.
    if (isConstant(transformed)) return Number.NEGATIVE_INFINITY;
    return (lambda - 1) * meanLog - Math.log(standardDeviation(transformed));
  };
  let low = -MOST_LAMBDA;
  let high = MOST_LAMBDA;
  while (high - low > 1e-6) {
    const left = high - GOLDEN_RATIO * (high - low);
    const right = low + GOLDEN_RATIO * (high - low);
    // A tie goes to the side nearer 1, the power that changes nothing.
    const advantage = likelihood(left) - likelihood(right) || left + right - 2;
    if (advantage > 0) high = right;
    else low = left;
  }
  return (low + high) / 2;
}
