import { RunError } from "../../common/errors.js";
import { describeFailures, type FetchReport } from "../../data/cache/fetch.js";
import { summariseFetch } from "../../report/cache-text.js";
import { wrap } from "../../report/table.js";
import { print, printJson, printWarnings, terminalWidth } from "../output.js";

export const STOPPED_FETCHING = "Stopped. The symbols finished so far are saved; the others are as they were.";

/** Prints what a fetch or a refresh did, then throws if any of it failed. */
export function reportFetch(report: FetchReport, form: "json" | "text" | "quiet"): void {
  printWarnings(report.warnings);
  if (form === "json") printJson({ schemaVersion: 1, ...report });
  if (form === "text") print(wrap(summariseFetch(report), terminalWidth()));
  const [prices, fundamentals] = [describeFailures(report.symbols), describeFailures(report.fundamentals)];
  const failures = [
    prices && `Could not fetch ${prices}`,
    fundamentals && `Could not fetch the fundamentals of ${fundamentals}`,
  ].filter(Boolean);
  if (failures.length > 0) throw new RunError(failures.join(" "));
}
