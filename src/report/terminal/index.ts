import type { Run } from "../../study/run.js";
import type { CacheKeys } from "../next-command.js";
import { SIMULATED_NOTICE } from "../sentences.js";
import { standInNotice } from "../stand-ins.js";
import { wrap } from "../table.js";
import { backtestParagraphs } from "./backtest.js";
import { frontierParagraphs, optimizeParagraphs } from "./optimize.js";
import { standInParagraphs } from "./stand-ins.js";
import { sweepParagraphs } from "./sweep.js";

export function renderForTerminal(run: Run, width: number, cache: CacheKeys = {}): string {
  const notice = run.data.isSimulated ? wrap(SIMULATED_NOTICE, width) : "";
  return [
    notice,
    wrap(standInNotice(run.data), width),
    ...paragraphsOf(run, width, cache),
    ...standInParagraphs(run.data, width),
  ]
    .filter(Boolean)
    .join("\n\n");
}

function paragraphsOf(run: Run, width: number, cache: CacheKeys): string[] {
  switch (run.kind) {
    case "backtest":
      return backtestParagraphs(run, width);
    case "optimize":
      return optimizeParagraphs(run, width);
    case "frontier":
      return frontierParagraphs(run, width);
    case "sweep":
      return sweepParagraphs(run, width, cache);
  }
}
