/** Holm's adjusted p-values, which bound the chance of any false rejection. Nulls stay null and do not count. */
export function holmAdjust(pValues: readonly (number | null)[]): (number | null)[] {
  const tests = pValues.flatMap((p, index) => (p === null ? [] : { p, index })).sort((a, b) => a.p - b.p);
  const adjusted = [...pValues];
  let floor = 0;
  tests.forEach(({ p, index }, rank) => {
    floor = Math.max(floor, Math.min(1, (tests.length - rank) * p));
    adjusted[index] = floor;
  });
  return adjusted;
}
