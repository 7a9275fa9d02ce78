// A bad value matters only on the dates that are used, and its error says how to do without them.
import { addDays } from "../../../common/dates.js";
import type { InputError } from "../../../common/errors.js";
import { rowFault } from "../grid.js";
import { type Place, placeOf, type Readings, type ReadRequest } from "../readings.js";

type File = Pick<Readings, "source" | "offered" | "dates">;

export function isUsed(date: string, { from, to }: Pick<ReadRequest, "from" | "to">): boolean {
  return !(from !== undefined && date < from) && !(to !== undefined && date > to);
}

/** The error for the first of `bad`, whose `fault` has no full stop. It names the flags that get past all of them. */
export function badValueError(file: File, bad: readonly Place[], fault: string, request: ReadRequest): InputError {
  const dates = bad.map(({ date }) => date).sort();
  const [first, last] = [dates[0], dates[dates.length - 1]];
  const kept = (test: (date: string) => boolean) => file.dates.filter((date) => isUsed(date, request) && test(date));
  const [before, after] = [kept((date) => date < first).length, kept((date) => date > last).length];
  const symbols = [...new Set(bad.map(({ symbol }) => symbol))];
  const ways = [
    ...(symbols.length < (request.symbols ?? file.offered).length && symbols.length <= 5
      ? [`leave ${symbols.join(", ")} out of --symbols`]
      : []),
    ...(Math.max(before, after) < 2
      ? []
      : [after >= before ? `add --from ${addDays(last, 1)}` : `add --to ${addDays(first, -1)}`]),
  ];
  const wayPast = request.kind === "values" || ways.length === 0 ? "" : `. To get past it, ${ways.join(" or ")}`;
  return rowFault(file.source, bad[0].row, fault + wayPast);
}

/** Blanks the values up to `floor` on dates that are not used. Gives the places of the others, and the first in words. */
export function findBadValues(file: Readings, request: ReadRequest, floor: number): { bad: Place[]; first: string } {
  const bad: Place[] = [];
  const seen = new Set<string>();
  let first = "";
  for (const [index, value] of file.values.entries()) {
    if (!(value <= floor)) continue;
    const place = placeOf(file, index);
    if (!isUsed(place.date, request)) file.values[index] = Number.NaN;
    else if (isNewPlace(place, seen)) {
      bad.push(place);
      first ||= `${place.symbol} is ${value} on ${place.date}`;
    }
  }
  return { bad, first };
}

/** One place for each date and each symbol tells all that the error needs. Adds these to `seen`. */
export function isNewPlace({ date, symbol }: Place, seen: Set<string>): boolean {
  const isNew = !seen.has(date) || !seen.has(symbol);
  seen.add(date).add(symbol);
  return isNew;
}
