import type { Expansion } from "./newton.js";

/**
 * The log-likelihood of a sample at [location, log scale, xi, kappa] (see `Burr`), with its exact derivatives.
 * Undefined when a value lies outside the distribution's support.
 */
export function burrLikelihood(sample: Float64Array, point: readonly number[]): Expansion | undefined {
  const [location, logScale, xi, kappa] = point;
  const precision = Math.exp(-logScale);
  const logKappa = Math.log(kappa);
  const gradient = new Float64Array(4);
  const hessian = new Float64Array(16);
  let value = -sample.length * logScale;
  gradient[1] = -sample.length;
  for (let i = 0; i < sample.length; i++) {
    const z = (sample[i] - location) * precision;
    if (!(xi * z > -1)) return undefined;
    const logStretch = Math.log1p(xi * z);
    const y = logStretch / xi;
    const logOdds = y + logKappa;
    const small = Math.exp(-Math.abs(logOdds));
    const softplus = Math.max(logOdds, 0) + Math.log1p(small);
    value += (1 - xi) * y - (1 + 1 / kappa) * softplus;

    // The log density's derivatives by y and kappa.
    const p = (logOdds > 0 ? 1 : small) / (1 + small);
    const q = p / kappa;
    const kappaRest = logRemainder(p, softplus);
    const slope = 1 - xi - (1 + kappa) * q;
    const bend = -(1 + kappa) * q * (1 - p);
    const cross = q * ((1 + kappa) * q - 1);

    // The derivatives of y by location, log scale and xi.
    const shrink = 1 / (1 + xi * z);
    const a = z * shrink;
    const xiRest = logRemainder(xi * a, logStretch);
    const byLocation = -precision * shrink;
    const byScale = -a;
    const byXi = -a * a * (0.5 + xi * a * xiRest);

    gradient[0] += slope * byLocation;
    gradient[1] += slope * byScale;
    gradient[2] += slope * byXi - y;
    gradient[3] += q * q * (0.5 + p * kappaRest) - q;
    hessian[0] += (bend - slope * xi) * byLocation * byLocation;
    hessian[4] += (bend * byScale - slope * shrink) * byLocation;
    hessian[5] += (bend * a + slope * shrink) * a;
    hessian[8] += (bend * byXi - slope * a - 1) * byLocation;
    hessian[9] += (bend * byXi - slope * a - 1) * byScale;
    hessian[10] += (bend * byXi - 2) * byXi + 2 * slope * a * a * a * xiRest;
    hessian[12] += cross * byLocation;
    hessian[13] += cross * byScale;
    hessian[14] += cross * byXi;
    hessian[15] += q * q * (1 - 2 * q * kappaRest);
  }
  return { value, gradient, hessian };
}

/** (log - p - p^2 / 2) / p^3 for log = -log(1 - p), by its series where the difference would cancel. */
function logRemainder(p: number, log: number): number {
  if (Math.abs(p) < 0.01) return 1 / 3 + p * (1 / 4 + p * (1 / 5 + p * (1 / 6 + p / 7)));
  return (log - p - 0.5 * p * p) / (p * p * p);
}
