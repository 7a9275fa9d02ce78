import { formatValue } from "../../config/spec.js";
import type { SweepCandidate } from "../../study/sweep/result.js";

/** A grid value as text; empty for a key that does not bear on the candidate. */
export function labelOn({ values }: SweepCandidate, key: string): string {
  return Object.hasOwn(values, key) ? formatValue(values[key]) : "";
}

export function hasFinished({ trials }: SweepCandidate): boolean {
  return trials.every(({ status }) => status === "ok");
}

/**
 * The median score of the candidates in each place. One that failed or went bankrupt counts as worse than any
 * score, so that it cannot flatter its place; a median that falls on such candidates is null.
 */
export function medianScores(
  candidates: readonly SweepCandidate[],
  placeOf: (candidate: SweepCandidate) => string,
): Map<string, number | null> {
  const places = new Map<string, (number | null)[]>();
  for (const candidate of candidates.toSorted((a, b) => a.rank - b.rank)) {
    const place = placeOf(candidate);
    const scores = places.get(place) ?? [];
    scores.push(hasFinished(candidate) ? candidate.score.median : null);
    places.set(place, scores);
  }
  return new Map([...places].map(([place, scores]) => [place, middleOf(scores)]));
}

/** Of scores in the order of their ranks, which puts the undefined ones last. */
function middleOf(scores: readonly (number | null)[]): number | null {
  const [upper, lower] = [scores[(scores.length - 1) >> 1], scores[scores.length >> 1]];
  return upper === null || lower === null ? null : (upper + lower) / 2;
}
