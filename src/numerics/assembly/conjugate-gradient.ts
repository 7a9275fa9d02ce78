import { dot, multiplyAdd, sumLanes } from "./vectors";

/** out = (matrix + diag(extra)) x vector. Only the lower triangle is read, which then stays in the cache. */
function symmetricTimes(matrix: usize, extra: usize, vector: usize, bytes: usize, out: usize): void {
  for (let i: usize = 0, row = matrix; i < bytes; i += 8, row += bytes) {
    const own = load<f64>(vector + i);
    const owns = f64x2.splat(own);
    let first = f64x2.splat(0);
    let second = first;
    let j: usize = 0;
    for (; j + 32 <= i; j += 32) {
      const left = v128.load(row + j);
      const right = v128.load(row + j, 16);
      first = multiplyAdd(first, left, v128.load(vector + j));
      second = multiplyAdd(second, right, v128.load(vector + j, 16));
      v128.store(out + j, multiplyAdd(v128.load(out + j), left, owns));
      v128.store(out + j, multiplyAdd(v128.load(out + j, 16), right, owns), 16);
    }
    let sum = sumLanes(f64x2.add(first, second));
    for (; j < i; j += 8) {
      sum += load<f64>(row + j) * load<f64>(vector + j);
      store<f64>(out + j, load<f64>(out + j) + load<f64>(row + j) * own);
    }
    store<f64>(out + i, sum + (load<f64>(row + i) + load<f64>(extra + i)) * own);
  }
}

/**
 * Solves (matrix + diag(extra)) x = residual, for a positive definite sum, by conjugate gradients scaled by the
 * diagonal. It stops when `residual` has shrunk to `tolerance` of its size. `scratch` holds 3 x size numbers.
 */
export function conjugateGradient(
  matrix: usize,
  extra: usize,
  residual: usize,
  size: usize,
  tolerance: f64,
  scratch: usize,
  x: usize,
): void {
  const bytes = size << 3;
  const scaling = scratch;
  const direction = scratch + bytes;
  const product = direction + bytes;
  for (let i: usize = 0; i < bytes; i += 8) {
    store<f64>(scaling + i, 1 / (load<f64>(matrix + i * size + i) + load<f64>(extra + i)));
    store<f64>(direction + i, load<f64>(scaling + i) * load<f64>(residual + i));
    store<f64>(x + i, 0);
  }
  let energy = dot(residual, direction, bytes);
  const goal = tolerance * tolerance * energy;
  for (let step: usize = 0; step < size << 2 && energy > goal; step++) {
    symmetricTimes(matrix, extra, direction, bytes, product);
    const length = energy / dot(product, direction, bytes);
    let nextEnergy: f64 = 0;
    for (let i: usize = 0; i < bytes; i += 8) {
      const left = load<f64>(residual + i) - length * load<f64>(product + i);
      store<f64>(residual + i, left);
      store<f64>(x + i, load<f64>(x + i) + length * load<f64>(direction + i));
      nextEnergy += load<f64>(scaling + i) * left * left;
    }
    const carry = nextEnergy / energy;
    for (let i: usize = 0; i < bytes; i += 8) {
      store<f64>(direction + i, load<f64>(scaling + i) * load<f64>(residual + i) + carry * load<f64>(direction + i));
    }
    energy = nextEnergy;
  }
}
