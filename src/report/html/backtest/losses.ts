// How bad it got: the deepest falls, and the tails of the returns.
import { withThousands } from "../../../common/text.js";
import { drawdownEpisodes, type Episode } from "../../figures/episodes.js";
import { histogramOf } from "../../figures/histogram.js";
import { extentOf } from "../../figures/ticks.js";
import { percent } from "../../format.js";
import { html } from "../markup.js";
import { chart, named, note, panel, panels, type Section } from "../parts.js";
import { figure, table, text } from "../table.js";
import type { Row } from "./rows.js";

const MOST_EPISODES = 5;

export function drawdownsSection(rows: readonly Row[], closes: readonly string[]): Section {
  const date = (bar: number) => (bar === 0 ? "the start" : html`<time>${closes[bar]}</time>`);
  const items = rows.map((row) => {
    const episodes = drawdownEpisodes(row.returns).slice(0, MOST_EPISODES);
    const unrecovered = html`<span class="muted">${row.status === "bankrupt" ? "never" : "not yet"}</span>`;
    const list = table<Episode>(episodes, [
      { ...figure("Depth", ({ depth }) => depth, percent(1)), kind: "text" },
      text("Peak", ({ peak }) => date(peak)),
      text("Trough", ({ trough }) => date(trough)),
      text("Recovered", ({ recovery }) => (recovery === null ? unrecovered : date(recovery))),
      {
        heading: "Bars",
        kind: "figure",
        content: ({ peak, recovery }) =>
          recovery === null ? `${withThousands(row.returns.length - peak)}+` : withThousands(recovery - peak),
      },
    ]);
    return panel(named(row), episodes.length > 0 ? list : note("Its wealth never fell."));
  });
  const body = [note("The deepest falls from a peak, and how many bars it took to get back to it."), panels(items)];
  return { id: "drawdowns", title: "Worst drawdowns", body };
}

export function distributionSection(rows: readonly Row[]): Section {
  const items = rows.map((row) => {
    const losses = [["VaR", row.metrics.var] as const, ["CVaR", row.metrics.cvar] as const];
    const marks = losses.flatMap(([name, loss]) =>
      loss === null ? [] : [{ at: -loss, label: `${name} ${percent(2)(loss)}` }],
    );
    const [worst, best] = extentOf(row.returns).map(percent(2));
    const spec = { kind: "histogram" as const, ...histogramOf(row.returns), colour: row.pen.colour, marks };
    return panel(
      [named(row), html`<small>worst ${worst}, best ${best}</small>`],
      chart(`Returns of ${row.name}`, spec),
    );
  });
  const legend = note(
    "How many bars had each return; each chart has its own scale.",
    "One bar in twenty lost the VaR or more, and the CVaR is the mean loss of those.",
  );
  return { id: "returns", title: "Spread of returns", body: [legend, panels(items)] };
}
