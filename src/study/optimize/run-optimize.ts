import { packageVersion } from "../../common/package.js";
import { recordConfig } from "../config/recorded.js";
import type { OptimizeConfig } from "../config/schema.js";
import type { RunContext } from "../context.js";
import { badStrategy, checkNamedSymbols, resolveStrategies } from "../strategies/entry.js";
import { failureWarning, WarningTally } from "../warnings.js";
import { loadOneWindow } from "./one-window.js";
import type { OptimizeResult } from "./result.js";
import { solveAll } from "./solutions.js";
import { attemptsIn, summarizeRuns } from "./summarize-runs.js";

export async function runOptimize(config: OptimizeConfig, context: RunContext): Promise<OptimizeResult> {
  const entries = await resolveStrategies(config.strategies, { ...config, gaps: "report" });
  const { window, data, excluded, warnings } = await loadOneWindow(config, context);
  checkNamedSymbols(entries, data.symbols);
  const outcomes = await solveAll(window, entries, config, context);

  const { date } = window.occasion;
  const tally = new WarningTally();
  entries.forEach(({ label }, i) => {
    const raised = attemptsIn(outcomes[i]).flatMap((attempt) => attempt.warnings);
    // A walk goes on with the highest mean it can reach, but with one window the target itself is at fault.
    const unreachable = raised.find(({ code }) => code === "target-unreachable");
    if (unreachable) throw badStrategy(label, `${unreachable.message}. Lower it.`);
    tally.add(label, date, raised);
  });
  const strategies = entries.map((entry, i) => summarizeRuns(entry, outcomes[i], date));
  const failures = strategies.flatMap(({ name, error }) => (error ? [failureWarning(name, date, error.message)] : []));
  return {
    schemaVersion: 1,
    kind: "optimize",
    version: packageVersion(),
    config: recordConfig(config, entries),
    data,
    warnings: [...warnings, ...tally.summary(1), ...failures],
    excluded,
    strategies,
  };
}
