/** Returns whose standard deviation is below this differ by rounding alone, as the excess returns of cash do. */
export const FLAT_DEVIATION = 1e-14;
