const KEY_LENGTHS = { year: 4, month: 7 };

/** The compounded return of each calendar period that has a return, under its `YYYY` or `YYYY-MM`. */
export function calendarReturns(
  returns: ArrayLike<number>,
  dates: readonly string[],
  period: keyof typeof KEY_LENGTHS,
): Map<string, number> {
  const growths = new Map<string, number>();
  for (let i = 0; i < returns.length; i++) {
    const key = dates[i].slice(0, KEY_LENGTHS[period]);
    growths.set(key, (growths.get(key) ?? 1) * (1 + returns[i]));
  }
  return new Map([...growths].map(([key, growth]) => [key, growth - 1]));
}

export const MONTH_NAMES = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
