type Column = readonly (number | null)[];

/**
 * The positions to keep of a long table, in order: both ends, each column's least and greatest, and from each of
 * `stretches` equal stretches the row that is furthest from the one kept before it. Rows are never averaged.
 */
export function thin(columns: readonly Column[], stretches: number): number[] {
  const length = columns[0]?.length ?? 0;
  if (length <= stretches) return Array.from({ length }, (_, row) => row);
  const kept = new Set([0, length - 1]);
  for (const column of columns) {
    kept.add(highest(0, length, (row) => column[row] ?? Number.NaN));
    kept.add(highest(0, length, (row) => -(column[row] ?? Number.NaN)));
  }
  const distance = (a: number, b: number) =>
    columns.reduce((total, column) => total + Math.abs((column[a] ?? 0) - (column[b] ?? 0)), 0);
  const edge = (stretch: number) => Math.floor((stretch * length) / stretches);
  for (let stretch = 0, previous = 0; stretch < stretches; stretch++) {
    previous = highest(edge(stretch), edge(stretch + 1), (row) => distance(row, previous));
    kept.add(previous);
  }
  return [...kept].sort((a, b) => a - b);
}

function highest(from: number, to: number, score: (row: number) => number): number {
  let [best, bestScore] = [from, Number.NEGATIVE_INFINITY];
  for (let row = from; row < to; row++) {
    const value = score(row);
    if (value > bestScore) [best, bestScore] = [row, value];
  }
  return best;
}
