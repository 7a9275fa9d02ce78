// With X the returns, one row a bar, XX' is smaller than X'X when assets outnumber bars, and has the same nonzero
// eigenvalues.
import { dotRows, multiplierBy } from "../numerics/kernels.js";
import { dot } from "../numerics/vectors.js";
import { allocate, type Block, withWorkspace } from "../numerics/workspace.js";
import type { Sample } from "./estimator.js";

const BARS_AT_ONCE = 32;

/** With at least twice as many assets as bars, the returns are quicker to work with than their covariance. */
export function isWide({ symbols, bars }: Sample): boolean {
  return bars !== undefined && symbols.length >= 2 * bars;
}

/** The product of each two bars' deviations from the mean. */
export function centeredBarProducts(sample: Sample): Block {
  const [returns, mean] = [sample.returns(""), sample.mean()];
  const bars = returns.length / mean.length;
  const products = sample.barProducts();
  // (a - mean) . (b - mean) = a . b - offset(a) - offset(b)
  const half = dot(mean, mean) / 2;
  const offsets = dotRows(returns, mean, allocate(bars)).map((product) => product - half);
  const centered = allocate(bars * bars);
  for (let bar = 0; bar < bars; bar++) {
    for (let other = 0; other <= bar; other++) {
      const product = products[bar * bars + other] - offsets[bar] - offsets[other];
      centered[bar * bars + other] = product;
      centered[other * bars + bar] = product;
    }
  }
  return centered;
}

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
