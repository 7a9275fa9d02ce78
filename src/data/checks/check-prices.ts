import { listSome } from "../../common/text.js";
import type { Warning } from "../../common/warning.js";
import type { Panel } from "../panel.js";
import { FINDING_NAMES, type Finding, type FindingCode } from "./finding.js";
import { judgeMoves } from "./moves.js";
import { PauseJudge } from "./pauses.js";
import { scan } from "./scan.js";

const CODES = Object.keys(FINDING_NAMES) as FindingCode[];

/** The suspect prices of a panel, gravest kind first, then by date. It changes nothing. */
export function checkPrices(panel: Panel): Finding[] {
  const pauses = new PauseJudge(panel);
  const suspects = scan(panel, (span) => pauses.noteAbsence(span));
  const findings = [...judgeMoves(panel, suspects.moves), ...pauses.judge(suspects)];
  const byDate = (a: Finding, b: Finding) => (a.date < b.date ? -1 : a.date > b.date ? 1 : 0);
  return CODES.flatMap((code) => findings.filter((finding) => finding.code === code).sort(byDate));
}

/** One warning for each kind of finding, naming the first few. */
export function summarizeFindings(findings: readonly Finding[]): Warning[] {
  const warnings = CODES.flatMap((code) => {
    const places = findings
      .filter((finding) => finding.code === code)
      .map(({ symbol, date }) => `${symbol ?? "every symbol"} ${date}`);
    return places.length === 0 ? [] : { code, message: `${FINDING_NAMES[code]}: ${listSome(places, 3)}.` };
  });
  const last = warnings.at(-1);
  if (last) last.message += ' For details, run "walkfolio data check".';
  return warnings;
}
