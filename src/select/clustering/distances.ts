/** A symmetric matrix of distances between points, a row a point. */
export type Distances = readonly Float64Array[];

export function squaredDistance(a: readonly number[], b: readonly number[]): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += (a[i] - b[i]) * (a[i] - b[i]);
  return sum;
}

export function euclideanDistances(points: readonly number[][]): Distances {
  return points.map((from) => {
    const row = new Float64Array(points.length);
    for (let to = 0; to < points.length; to++) row[to] = Math.sqrt(squaredDistance(from, points[to]));
    return row;
  });
}
