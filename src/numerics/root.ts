/**
 * Where a function of a positive number turns from negative to positive, searching outwards from `guess`. If it never
 * does within twelve orders of magnitude, the end of that range is returned.
 */
export function findCrossing(f: (x: number) => number, guess: number): number {
  let low = guess;
  let high = guess;
  let atLow = f(guess);
  let atHigh = atLow;
  while (atHigh < 0) {
    if (high > guess * 1e12) return high;
    [low, atLow] = [high, atHigh];
    high *= 4;
    atHigh = f(high);
  }
  while (atLow >= 0) {
    if (low < guess * 1e-12) return low;
    [high, atHigh] = [low, atLow];
    low /= 4;
    atLow = f(low);
  }
  // False position with the Illinois rule, which halves the value at an end that has stayed put twice.
  const negligible = 1e-14 * (atHigh - atLow);
  let lastMoved = 0;
  for (let step = 0; step < 200 && high - low > 1e-14 * high; step++) {
    const x = (low * atHigh - high * atLow) / (atHigh - atLow);
    const value = f(x);
    if (Math.abs(value) <= negligible) return x;
    if (value < 0) {
      if (lastMoved < 0) atHigh /= 2;
      [low, atLow, lastMoved] = [x, value, -1];
    } else {
      if (lastMoved > 0) atLow /= 2;
      [high, atHigh, lastMoved] = [x, value, 1];
    }
  }
  return high;
}
