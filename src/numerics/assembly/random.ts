/**
 * Fills `out` with numbers uniform on [0, 1), from two xoshiro256+ generators side by side (64 bytes of state).
 * An odd count writes one number more, into the padding that every allocation has.
 */
export function fillUniform(state: usize, out: usize, count: usize): void {
  let s0 = v128.load(state);
  let s1 = v128.load(state, 16);
  let s2 = v128.load(state, 32);
  let s3 = v128.load(state, 48);
  const ones = f64x2.splat(1);
  for (let at = out; at < out + (count << 3); at += 16) {
    // 52 random bits under the exponent of 1 make a number in [1, 2).
    v128.store(at, f64x2.sub(v128.or(i64x2.shr_u(i64x2.add(s0, s3), 12), ones), ones));
    const shifted = i64x2.shl(s1, 17);
    s2 = v128.xor(s2, s0);
    s3 = v128.xor(s3, s1);
    s1 = v128.xor(s1, s2);
    s0 = v128.xor(s0, s3);
    s2 = v128.xor(s2, shifted);
    s3 = v128.or(i64x2.shl(s3, 45), i64x2.shr_u(s3, 19));
  }
  v128.store(state, s0);
  v128.store(state, s1, 16);
  v128.store(state, s2, 32);
  v128.store(state, s3, 48);
}
