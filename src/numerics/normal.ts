export function normalDensity(x: number): number {
  return Math.exp(-0.5 * x * x) / Math.sqrt(2 * Math.PI);
}

/** P(Z <= x) for a standard normal Z, accurate in relative terms far into the lower tail. */
export function normalCdf(x: number): number {
  if (Number.isNaN(x)) return x;
  if (x > 0) return 1 - normalCdf(-x);
  if (x > -2) {
    // The Taylor series of the integral over the density: x + x^3/3 + x^5/15 + ...
    let sum = x;
    for (let k = 3, term = x; Math.abs(term) > 1e-18; k += 2) {
      term *= (x * x) / k;
      sum += term;
    }
    return 0.5 + normalDensity(x) * sum;
  }
  // Laplace's continued fraction for the tail.
  let fraction = -x;
  for (let k = 150; k >= 1; k--) fraction = -x + k / fraction;
  return normalDensity(x) / fraction;
}

/** The x at which `normalCdf` is p. */
export function normalQuantile(p: number): number {
  if (p > 0.5) return -normalQuantile(1 - p);
  if (p === 0) return Number.NEGATIVE_INFINITY;
  // The log of the CDF is concave, so Newton's steps on it close in from the left without overshooting.
  let x = -Math.sqrt(-2 * Math.log(2 * p));
  for (let i = 0; i < 50; i++) {
    const cdf = normalCdf(x);
    const step = (Math.log(cdf / p) * cdf) / normalDensity(x);
    x -= step;
    if (Math.abs(step) < 1e-14) break;
  }
  return x;
}
