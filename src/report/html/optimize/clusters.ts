import { count, listSome } from "../../../common/text.js";
import type { ClusterReport } from "../../../select/screens.js";
import { decimal, percent } from "../../format.js";
import type { Axis, Point } from "../charts.js";
import { type Content, html } from "../markup.js";
import { ASSET_COLOURS, GREYS } from "../palette.js";
import { chart, named, note, panel, panels, rounded, type Section } from "../parts.js";
import { figure, table, text } from "../table.js";
import type { Row } from "./search.js";

export function clustersSection(rows: readonly Row[]): Section | false {
  const body = rows.flatMap((row) => (row.clustering ? [describeClusters(row, row.clustering)] : []));
  return body.length > 0 && { id: "clusters", title: "Clusters", body };
}

function describeClusters(row: Row, { assets, algorithms, winner, features, components }: ClusterReport): Content {
  const ids = [...new Set(assets.map(({ cluster }) => cluster))].sort(
    (a, b) => (a ?? assets.length) - (b ?? assets.length),
  );
  const clusters = ids.map((id) => {
    const members = assets.filter(({ cluster }) => cluster === id);
    const leader = members.find(({ isRepresentative }) => isRepresentative);
    return {
      name: leader?.symbol ?? "None (noise)",
      pen: { colour: id === null ? GREYS["other long"] : ASSET_COLOURS[id % ASSET_COLOURS.length] },
      members,
      others: members.filter((member) => member !== leader).map(({ symbol }) => symbol),
    };
  });
  const groups = clusters.map(({ name, pen, members }) => ({
    ...pen,
    joins: "spokes" as const,
    points: members.map(
      ({ symbol, x, y, isRepresentative }): Point => ({
        x: rounded(x),
        y: rounded(y),
        tip: [symbol, ["Representative", name]],
        label: isRepresentative ? symbol : undefined,
      }),
    ),
  }));
  const axis = (title: string, i: number): Axis => ({
    unit: "number",
    title: `${title} component, ${percent(0)(components.explainedVariance[i] ?? 0)} of variance`,
  });
  const axes: [Axis, Axis] = [axis("First", 0), axis("Second", 1)];
  const used = features.filter((feature) => feature.used).map(({ name }) => name);
  const scores = table(algorithms, [
    text("Algorithm", ({ algorithm }) => [algorithm, algorithm === winner && html` <span class="tag">chosen</span>`]),
    figure("Clusters", (score) => score.clusters, decimal(0)),
    figure("Silhouette", (score) => score.silhouette, decimal(4)),
  ]);
  const members = table(clusters, [
    text("Representative", named),
    text("Stands for", ({ others }) => html`<span class="prose">${listSome(others, 30) || "itself alone"}</span>`),
  ]);
  return [
    panel(
      named(row),
      chart(`Clusters of ${row.name}`, { kind: "points", axes, groups }, "tall"),
      note(
        `Clustered on ${count(components.kept, "principal component")} of ${used.join(", ")}.`,
        "The ringed asset has the highest Sharpe ratio of its cluster, and stands for it.",
      ),
    ),
    panels([panel("Members", members), panel("Algorithms", scores)]),
  ];
}
