/** A function's value and derivatives at a point. */
export interface Expansion {
  value: number;
  gradient: Float64Array;
  /** Row by row; only the lower triangle is read. */
  hessian: Float64Array;
}

export interface Peak {
  point: number[];
  value: number;
}

/** The least and greatest value of each coordinate. */
export type Box = readonly (readonly [number, number])[];

const MOST_STEPS = 500;
const LEAST_DAMPING = 1e-10;
const NEGLIGIBLE_GAIN = 1e-10;

/**
 * Climbs to a local maximum within a box by Newton's steps, damped as Levenberg and Marquardt do.
 * `expand` returns undefined outside its domain. Undefined when the climb does not settle.
 */
export function climb(
  expand: (point: readonly number[]) => Expansion | undefined,
  start: readonly number[],
  box: Box,
): Peak | undefined {
  let point = [...start];
  let here = expand(point);
  let damping = 1e-3;
  for (let steps = 0; here && steps < MOST_STEPS; steps++) {
    const { value, gradient } = here;
    const free = [...point.keys()].filter((i) => (gradient[i] > 0 ? point[i] < box[i][1] : point[i] > box[i][0]));
    const undamped = newtonStep(here, free, LEAST_DAMPING);
    const promised = undamped?.reduce((sum, move, i) => sum + (move * gradient[i]) / 2, 0);
    if (promised !== undefined && promised < NEGLIGIBLE_GAIN * (1 + Math.abs(value) / 100)) return { point, value };

    const step = newtonStep(here, free, damping);
    const trial = step && point.map((x, i) => Math.min(box[i][1], Math.max(box[i][0], x + step[i])));
    const there = trial && expand(trial);
    if (trial && there && there.value > value) {
      point = trial;
      here = there;
      damping = Math.max(LEAST_DAMPING, damping / 5);
    } else {
      damping *= 4;
    }
  }
  return undefined;
}

/** The step in the free coordinates, by Gaussian elimination; undefined unless the damped surface is concave. */
function newtonStep({ gradient, hessian }: Expansion, free: number[], damping: number): Float64Array | undefined {
  const size = gradient.length;
  const matrix = hessian.map((entry) => -entry);
  const step = new Float64Array(size);
  for (const i of free) {
    matrix[i * size + i] += damping * Math.abs(matrix[i * size + i]);
    step[i] = gradient[i];
  }
  for (const pivot of free) {
    if (!(matrix[pivot * size + pivot] > 0)) return undefined;
    for (const row of free) {
      if (row <= pivot) continue;
      const factor = matrix[row * size + pivot] / matrix[pivot * size + pivot];
      step[row] -= factor * step[pivot];
      for (let column = pivot + 1; column <= row; column++) {
        matrix[row * size + column] -= factor * matrix[column * size + pivot];
      }
    }
  }
  for (const pivot of free.toReversed()) {
    for (let row = pivot + 1; row < size; row++) step[pivot] -= matrix[row * size + pivot] * step[row];
    step[pivot] /= matrix[pivot * size + pivot];
  }
  return step;
}
