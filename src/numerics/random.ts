/** A seeded source of random numbers. */
export interface Random {
  /** Uniform on [0, 1). */
  uniform(): number;
  /** Standard normal. */
  normal(): number;
  /** A whole number from 0 to `bound - 1`. */
  integer(bound: number): number;
}

/** The stream that belongs to these keys, such as a seed, a strategy and a date. Equal keys give equal numbers. */
export function randomStream(...keys: readonly (string | number)[]): Random {
  return new Xoshiro128(JSON.stringify(keys));
}

/** Blackman and Vigna's xoshiro128**, seeded by hashing a text into each word of its state. */
class Xoshiro128 implements Random {
  readonly #state = new Int32Array(4);
  #spareNormal = Number.NaN;

  constructor(key: string) {
    for (let word = 0; word < 4; word++) {
      let hash = Math.imul(word + 1, 0x9e3779b9);
      for (let i = 0; i < key.length; i++) hash = scramble(hash ^ key.charCodeAt(i)) + word + 1;
      this.#state[word] = scramble(hash);
    }
  }

  uniform(): number {
    const state = this.#state;
    const bits = Math.imul(rotateLeft(Math.imul(state[1], 5), 7), 9);
    const shifted = state[1] << 9;
    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= shifted;
    state[3] = rotateLeft(state[3], 11);
    return (bits >>> 0) / 2 ** 32;
  }

  /** Marsaglia's polar method, which yields two at a time. */
  normal(): number {
    const spare = this.#spareNormal;
    if (!Number.isNaN(spare)) {
      this.#spareNormal = Number.NaN;
      return spare;
    }
    for (;;) {
      const x = 2 * this.uniform() - 1;
      const y = 2 * this.uniform() - 1;
      const radius = x * x + y * y;
      if (radius === 0 || radius >= 1) continue;
      const scale = Math.sqrt((-2 * Math.log(radius)) / radius);
      this.#spareNormal = y * scale;
      return x * scale;
    }
  }

  integer(bound: number): number {
    return Math.floor(this.uniform() * bound);
  }
}

function rotateLeft(bits: number, places: number): number {
  return (bits << places) | (bits >>> (32 - places));
}

/** MurmurHash3's finaliser: each bit of the input reaches each bit of the output. */
function scramble(input: number): number {
  let bits = Math.imul(input ^ (input >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}
