import { count } from "../../common/text.js";
import { VISIBLE } from "../figures/layers.js";
import { percent } from "../format.js";
import type { Markup } from "./markup.js";
import { cellScale } from "./parts.js";
import { drawing, figure, table, text } from "./table.js";

export interface Holding {
  symbol: string;
  weight: number;
  /** Its share of the variance; null where that is not known. */
  risk: number | null;
}

/** The `most` largest holdings with bars, and a row that sums up the rest. Cash is what the weights leave over. */
export function holdingsTable(all: readonly Holding[], colour: string, most: number): Markup {
  const size = ({ weight, risk }: Holding) => Math.max(Math.abs(weight), Math.abs(risk ?? 0));
  const ranked = all.filter((holding) => size(holding) > 0).sort((a, b) => size(b) - size(a));
  const shown = ranked.slice(0, ranked.length === most + 1 ? undefined : most).filter((one) => size(one) >= VISIBLE);
  const total = (holdings: readonly Holding[], field: "weight" | "risk") =>
    holdings.reduce((sum, holding) => sum + (holding[field] ?? 0), 0);
  const rest = ranked.slice(shown.length);
  const sums = [
    { symbol: count(rest.length, "other"), weight: total(rest, "weight"), risk: total(rest, "risk") },
    { symbol: "Cash", weight: 1 - total(all, "weight"), risk: 0 },
  ].filter((sum) => size(sum) >= VISIBLE);
  const scale = cellScale(shown.flatMap(({ weight, risk }) => [weight, risk]));
  const bar = (row: Holding, field: "weight" | "risk", fill: string) =>
    shown.includes(row) && scale.bar(row[field], fill);
  const hasRisk = all.some(({ risk }) => risk);
  return table<Holding>(
    [...shown, ...sums],
    [
      text("Asset", (row) => row.symbol),
      figure("Weight", (row) => row.weight, percent(1)),
      drawing("", (row) => bar(row, "weight", hasRisk ? "#b4bbc6" : colour)),
      hasRisk && figure("Risk", (row) => row.risk, percent(1)),
      hasRisk && drawing("", (row) => bar(row, "risk", colour)),
    ],
  );
}
