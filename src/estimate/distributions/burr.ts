/**
 * A Burr (4P) distribution, in coordinates where its limits are ordinary points. With
 * y = log(1 + xi (x - location) / scale) / xi, the chance of exceeding x is (1 + kappa e^y)^(-1 / kappa).
 * The log-logistic (3P) is kappa = 1, and becomes the logistic as xi nears 0; kappa near 0 is the Weibull.
 */
export interface Burr {
  location: number;
  scale: number;
  /** 1 / alpha. */
  xi: number;
  /** 1 / k. */
  kappa: number;
}

/** The textbook form: P(X > x) = (1 + ((x - gamma) / beta)^alpha)^-k. The log-logistic has k = 1. */
export interface BurrParameters {
  k: number;
  alpha: number;
  beta: number;
  gamma: number;
}

export function textbookParameters({ location, scale, xi, kappa }: Burr): BurrParameters {
  return { k: 1 / kappa, alpha: 1 / xi, beta: (scale / xi) * kappa ** -xi, gamma: location - scale / xi };
}

/** The logs of the CDF and of its complement, each accurate far into its own tail. */
export function burrLogTails({ location, scale, xi, kappa }: Burr, x: number): { below: number; above: number } {
  const y = Math.log1p(Math.max(-1, (xi * (x - location)) / scale)) / xi;
  const logOdds = y + Math.log(kappa);
  const above = -(Math.max(logOdds, 0) + Math.log1p(Math.exp(-Math.abs(logOdds)))) / kappa;
  return { below: y < -50 ? y : Math.log(-Math.expm1(above)), above };
}

/** Null when the right tail is too heavy for a mean: alpha k <= 1. */
export function burrMean({ location, scale, xi, kappa }: Burr): number | null {
  return xi * kappa < 1 ? location + (scale * Math.expm1(logPowerMean(xi, kappa))) / xi : null;
}

/** Null when the right tail is too heavy for a variance: alpha k <= 2. */
export function burrVariance({ scale, xi, kappa }: Burr): number | null {
  if (2 * xi * kappa >= 1) return null;
  const first = logPowerMean(xi, kappa);
  return (scale / xi) ** 2 * Math.exp(2 * first) * Math.expm1(logPowerMean(2 * xi, kappa) - 2 * first);
}

/** log E[e^(t y)]. */
function logPowerMean(t: number, kappa: number): number {
  return logGammaRatio(1, t) + logGammaRatio(1 / kappa, -t);
}

const STIRLING_SERIES = [1 / 12, -1 / 360, 1 / 1260, -1 / 1680];

/**
 * log(Gamma(a + t) / (Gamma(a) a^t)). Every term is of the size of t, whereas a difference of two log-gammas would
 * leave no digit of the variance at alpha = 1e8.
 */
function logGammaRatio(a: number, t: number): number {
  if (a < 20) return logGammaRatio(a + 1, t) + t * Math.log1p(1 / a) - Math.log1p(t / a);
  const growth = Math.log1p(t / a);
  return STIRLING_SERIES.reduce(
    (sum, coefficient, i) => sum + (coefficient * Math.expm1(-(2 * i + 1) * growth)) / a ** (2 * i + 1),
    (a + t - 0.5) * growth - t,
  );
}
