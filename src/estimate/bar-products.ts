// With more assets than bars, the products of bars are a smaller matrix than the covariance, with the same spectrum.
import { multiplierBy } from "../numerics/kernels.js";
import { allocate, type Block, withWorkspace } from "../numerics/workspace.js";

const BARS_AT_ONCE = 32;

/**
 * The product of each two rows of `returns`, as a lower triangle in a square. `earlier` is that of as many rows,
 * starting `shift` bars before; it is reused, and changes no bit of the result.
 */
export function multiplyBars(returns: Block, assets: number, earlier?: Float64Array, shift = 0): Float64Array {
  const bars = returns.length / assets;
  const products = earlier ?? new Float64Array(bars * bars);
  const known = earlier ? bars - shift : 0;
  products.copyWithin(0, shift * (bars + 1));
  for (let first = known; first < bars; first += BARS_AT_ONCE) {
    withWorkspace(() => {
      const count = Math.min(BARS_AT_ONCE, bars - first);
      const columns = allocate(assets * count);
      for (let k = 0; k < count; k++) {
        for (let i = 0, from = (first + k) * assets; i < assets; i++) columns[i * count + k] = returns[from + i];
      }
      const rows = first + count;
      const block = multiplierBy(columns, count)(returns.subarray(0, rows * assets) as Block, allocate(rows * count));
      for (let k = 0; k < count; k++) {
        for (let bar = 0; bar <= first + k; bar++) products[(first + k) * bars + bar] = block[bar * count + k];
      }
    });
  }
  return products;
}
