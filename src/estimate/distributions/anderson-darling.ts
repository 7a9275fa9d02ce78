/** Anderson and Darling's A², from the logs of a distribution's two tails at each value of an ascending sample. */
export function andersonDarling(logTails: readonly { below: number; above: number }[]): number {
  const n = logTails.length;
  let sum = 0;
  for (let i = 0; i < n; i++) sum += (2 * i + 1) * (logTails[i].below + logTails[n - 1 - i].above);
  return -n - sum / n;
}

/**
 * The A² that a large sample exceeds with this probability when its distribution was specified in advance. Amal et al.
 * hold fitted distributions to it, which is lenient: a fit lies closer to its own sample than the truth does.
 */
export function andersonDarlingCritical(significance: number): number {
  let low = 0;
  let high = 1000;
  while (high - low > 1e-9) {
    const middle = (low + high) / 2;
    if (chanceOfExceeding(middle) > significance) low = middle;
    else high = middle;
  }
  return high;
}

const NODES = 64;

/**
 * In the limit A² is a sum of chi-squared variables with weights 1 / (j (j + 1)). Smirnov's formula gives its tail as
 * an alternating sum of integrals between those j (j + 1), whose end-point poles suit Chebyshev's nodes.
 */
function chanceOfExceeding(statistic: number): number {
  if (statistic < 0.02) return 1;
  let sum = 0;
  for (let j = 1, sign = 1; (j * (j + 1) - 2) * statistic < 80; j += 2, sign = -sign) {
    const halfWidth = j + 1;
    for (let node = 0; node < NODES; node++) {
      const angle = (Math.PI * (node + 0.5)) / NODES;
      const u = halfWidth * (halfWidth + Math.cos(angle));
      const determinant = Math.abs(Math.cos((Math.PI / 2) * Math.sqrt(1 + 4 * u))) / (Math.PI * u);
      sum += (sign * halfWidth * Math.sin(angle) * Math.exp((-statistic * u) / 2)) / (u * Math.sqrt(determinant));
    }
  }
  return sum / NODES;
}
