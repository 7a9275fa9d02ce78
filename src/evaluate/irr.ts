import { dayNumber } from "../common/dates.js";

/** The yearly rate r with sum of amount / (1 + r)^(days / 365) = 0, as in a spreadsheet's XIRR. */
export function internalRateOfReturn(flows: readonly { date: string; amount: number }[]): number | null {
  const paid = flows.filter(({ amount }) => amount !== 0);
  if (!paid.some(({ amount }) => amount < 0)) return null;
  if (!paid.some(({ amount }) => amount > 0)) return -1;
  const years = paid.map(({ date }) => (dayNumber(date) - dayNumber(paid[0].date)) / 365);
  const span = years[years.length - 1];
  // `log` is ln(1 + r). The flows are valued at the first date, or for a negative rate at the last, so nothing
  // overflows.
  const signAt = (log: number) =>
    Math.sign(
      paid.reduce((total, { amount }, i) => total + amount * Math.exp(log * ((log < 0 ? span : 0) - years[i])), 0),
    );
  // Outwards from zero, so that of several rates the nearest is found.
  for (let reach = 0.01; reach < 50; reach *= 1.5) {
    const beyond = [reach, -reach].find((log) => signAt(log) !== signAt(0));
    if (beyond === undefined) continue;
    let [near, far] = [0, beyond];
    for (let step = 0; step < 80; step++) {
      const middle = (near + far) / 2;
      if (signAt(middle) === signAt(near)) near = middle;
      else far = middle;
    }
    return Math.expm1(near);
  }
  return null;
}
