import { setTimeout as sleep } from "node:timers/promises";
import { Cron } from "croner";
import { InputError, messageOf } from "../../common/errors.js";

/** The first scheduled moment after the given one, or null when there are no more. */
type Schedule = (after: Date) => Date | null;

/** Timers stop while a machine sleeps, so the clock is read again at least this often. */
const LONGEST_SLEEP_MS = 30_000;

export function parseSchedule(pattern: string, timezone?: string): Schedule {
  try {
    new Intl.DateTimeFormat("en-US", { timeZone: timezone });
  } catch {
    throw new InputError(`--timezone must be a time zone such as Asia/Jakarta, not "${timezone}".`);
  }
  let cause = "it never comes round";
  try {
    const cron = new Cron(pattern, { timezone });
    if (cron.nextRun() !== null) return (after) => cron.nextRun(after);
  } catch (error) {
    cause = messageOf(error).replace(/^Cron\w+: |\.$/g, "");
  }
  throw new InputError(`--cron must be a schedule such as "30 18 * * 1-5", not "${pattern}": ${cause}.`);
}

/** Runs a round at each scheduled moment. A moment that passes during a round is skipped, so rounds never overlap. */
export async function runOnSchedule(schedule: Schedule, round: () => Promise<void>): Promise<void> {
  for (let next = schedule(new Date()); next !== null; next = schedule(new Date())) {
    while (Date.now() < next.getTime()) await sleep(Math.min(LONGEST_SLEEP_MS, next.getTime() - Date.now()));
    await round();
  }
}
