// Where to put a frontier's points when the user names none.
import type { FrontierCurve, FrontierPoint } from "./result.js";

export type SolvePoints = (values: readonly number[]) => Promise<FrontierPoint[]>;

const FAR = 1e6;

/** From the safest portfolio to the one of highest mean. `probe` must not mind targets that are out of reach. */
export async function spanFrontier(
  parameter: FrontierCurve["parameter"],
  points: number,
  periodsPerYear: number,
  probe: SolvePoints,
) {
  const shares = Array.from({ length: points }, (_, i) => i / (points - 1));
  const meanAt = async (value: number) => (await probe([value]))[0].statistics.mean ?? 0;
  const lowest = await meanAt(parameter === "tau" ? 0 : -FAR);
  const highest = await meanAt(FAR);
  if (parameter === "targetReturn")
    return [...new Set(shares.map((share) => periodsPerYear * (lowest + share * (highest - lowest))))];

  let end = 1;
  while (end < FAR / 4 && (await meanAt(end)) < highest - 0.01 * (highest - lowest)) end *= 2;
  // The mean's weight in the objective is 2 tau + 1, and even steps of its logarithm spread the points well.
  return [...new Set(shares.map((share) => Number((((2 * end + 1) ** share - 1) / 2).toPrecision(4))))];
}

/** The point of greatest `score` between two values, by golden-section search. */
export async function findPeak(low: number, high: number, score: (point: FrontierPoint) => number, solve: SolvePoints) {
  const ratio = (Math.sqrt(5) - 1) / 2;
  let [start, end] = [low, high];
  let [left, right] = await solve([end - ratio * (end - start), start + ratio * (end - start)]);
  for (let step = 0; step < 14; step++) {
    if (score(left) >= score(right)) {
      [end, right] = [right.value, left];
      [left] = await solve([end - ratio * (end - start)]);
    } else {
      [start, left] = [left.value, right];
      [right] = await solve([start + ratio * (end - start)]);
    }
  }
  return score(left) >= score(right) ? left : right;
}
