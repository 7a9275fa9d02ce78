// A date is a YYYY-MM-DD string. Arithmetic goes through UTC day numbers, so the machine's time zone never matters.

export const MS_PER_DAY = 86_400_000;

/** Days since 1970-01-01. */
export function dayNumber(date: string): number {
  return Date.parse(date) / MS_PER_DAY;
}

export function dateOfDay(day: number): string {
  return utcDate(new Date(day * MS_PER_DAY));
}

export function addDays(date: string, days: number): string {
  return dateOfDay(dayNumber(date) + days);
}

/** 0 for Monday to 6 for Sunday. */
export function weekday(date: string): number {
  return (((dayNumber(date) + 3) % 7) + 7) % 7;
}

/** Whether the text is a YYYY-MM-DD date that exists. */
export function isDate(text: string): boolean {
  if (!/^\d{4}-\d\d-\d\d$/.test(text)) return false;
  const day = dayNumber(text);
  return !Number.isNaN(day) && dateOfDay(day) === text;
}

export function utcDate(moment: Date): string {
  return moment.toISOString().slice(0, 10);
}
