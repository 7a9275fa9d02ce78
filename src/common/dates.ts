// A date is a YYYY-MM-DD string. Arithmetic goes through UTC day numbers, so the machine's time zone never matters.
import { oncePer } from "./reuse.js";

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

export const DAYS_IN_A_YEAR = 365.25;

/** The calendar periods, and how many of each make a year. */
export const PERIODS_IN_A_YEAR = { weekly: 52, monthly: 12, quarterly: 4, yearly: 1 } as const;
export type Frequency = keyof typeof PERIODS_IN_A_YEAR;
export const FREQUENCIES = Object.keys(PERIODS_IN_A_YEAR) as [Frequency, ...Frequency[]];

/** A number that is equal within a period and rises by one to the next. Weeks start on Monday. */
export function periodOf(date: string, frequency: Frequency): number {
  if (frequency === "weekly") return Math.floor((dayNumber(date) + 3) / 7);
  const month = 12 * Number(date.slice(0, 4)) + Number(date.slice(5, 7)) - 1;
  return Math.floor((month * PERIODS_IN_A_YEAR[frequency]) / 12);
}

export function lastDayOf(period: number, frequency: Frequency): string {
  if (frequency === "weekly") return dateOfDay(7 * period + 3);
  const nextMonth = ((period + 1) * 12) / PERIODS_IN_A_YEAR[frequency];
  return dateOfDay(Date.UTC(Math.floor(nextMonth / 12), nextMonth % 12, 0) / MS_PER_DAY);
}

/** The difference between the stamps (YYYYMMDD) of the same day in two successive years. */
export const STAMP_YEAR = 10_000;

/** Each date as the number YYYYMMDD. */
export const stampsOf = oncePer((dates: readonly string[]) => {
  const stamps = new Int32Array(dates.length);
  for (let i = 0; i < dates.length; i++) {
    let stamp = 0;
    for (let at = 0; at < 10; at++) if (at !== 4 && at !== 7) stamp = 10 * stamp + dates[i].charCodeAt(at) - 48;
    stamps[i] = stamp;
  }
  return stamps;
});
