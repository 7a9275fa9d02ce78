/** How far wealth is below its highest so far after each return. The starting wealth counts as a peak. */
export function drawdowns(returns: Float64Array): Float64Array {
  const depths = new Float64Array(returns.length);
  let wealth = 1;
  let peak = 1;
  for (let i = 0; i < returns.length; i++) {
    wealth *= 1 + returns[i];
    if (wealth > peak) peak = wealth;
    depths[i] = 1 - wealth / peak;
  }
  return depths;
}
