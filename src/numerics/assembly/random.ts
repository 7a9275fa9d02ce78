/**
 * Fills `out` with numbers uniform on (0, 1), from four xoshiro128+ generators side by side (64 bytes of state).
 * It writes up to three numbers more, into the padding that every allocation has.
 */
export function fillUniform(state: usize, out: usize, count: usize): void {
  let s0 = v128.load(state);
  let s1 = v128.load(state, 16);
  let s2 = v128.load(state, 32);
  let s3 = v128.load(state, 48);
  // Signed 32-bit numbers are the quickest to convert; these move them to the middles of 2^32 equal steps.
  const step = f64x2.splat(1.0 / 4294967296.0);
  const center = f64x2.splat(0.5 + 0.5 / 4294967296.0);
  for (let at = out; at < out + (count << 3); at += 32) {
    const bits = i32x4.add(s0, s3);
    const swapped = i64x2.shuffle(bits, bits, 1, 0);
    v128.store(at, f64x2.add(center, f64x2.mul(step, f64x2.convert_low_i32x4_s(bits))));
    v128.store(at, f64x2.add(center, f64x2.mul(step, f64x2.convert_low_i32x4_s(swapped))), 16);
    const shifted = i32x4.shl(s1, 9);
    s2 = v128.xor(s2, s0);
    s3 = v128.xor(s3, s1);
    s1 = v128.xor(s1, s2);
    s0 = v128.xor(s0, s3);
    s2 = v128.xor(s2, shifted);
    s3 = v128.or(i32x4.shl(s3, 11), i32x4.shr_u(s3, 21));
  }
  v128.store(state, s0);
  v128.store(state, s1, 16);
  v128.store(state, s2, 32);
  v128.store(state, s3, 48);
}
