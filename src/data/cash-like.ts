// A bill fund quoted in cents stands still on most days, and is not stale for that.

/** A bill fund's moves average 2 to 8 basis points, and one cent on a price of 10 is 10. No stock's are so small. */
export const CASH_LIKE_MOVE = 0.0015;
const MOVES_JUDGED = 20;
const FEWEST_MOVES = 3;

/** Whether a column's last moves up to `row` were all but nothing, or it has always stood at 1, as a money-market fund does. */
export function movesLikeCash(prices: Float64Array, width: number, row: number, column: number): boolean {
  let moves = 0;
  let size = 0;
  let later = Number.NaN;
  for (let at = row * width + column; at >= 0 && moves < MOVES_JUDGED; at -= width) {
    if (Number.isNaN(prices[at]) || prices[at] === later) continue;
    if (later > 0) {
      moves++;
      size += Math.abs(later / prices[at] - 1);
    }
    later = prices[at];
  }
  return moves === 0 ? later === 1 : moves >= FEWEST_MOVES && size / moves <= CASH_LIKE_MOVE;
}
