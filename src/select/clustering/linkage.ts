import type { Distances } from "./distances.js";

/** The two nodes that a step joins, the lower first. Points are nodes 0 to n - 1, and step i makes node n + i. */
export type Merge = readonly [number, number];

export const LINKAGES = ["single", "average", "complete", "ward"] as const;
export type Linkage = (typeof LINKAGES)[number];

interface Join {
  kept: number;
  absorbed: number;
  height: number;
}

/** Agglomerative clustering, closest pair first, with nodes numbered and ordered as in SciPy's `linkage`. */
export function linkage(distances: Distances, method: Linkage): Merge[] {
  const nodeOf = distances.map((_, point) => point);
  return joinNeighbours(distances, method)
    .sort((a, b) => a.height - b.height)
    .map(({ kept, absorbed }, step) => {
      const merge: Merge = [Math.min(nodeOf[kept], nodeOf[absorbed]), Math.max(nodeOf[kept], nodeOf[absorbed])];
      nodeOf[kept] = distances.length + step;
      return merge;
    });
}

/** For each point, the node that holds it when the merging stops at this many clusters. */
export function cutTree(merges: readonly Merge[], clusters: number): Int32Array {
  const points = merges.length + 1;
  const top = Int32Array.from({ length: 2 * points }, (_, node) => node);
  for (let step = points - clusters - 1; step >= 0; step--) {
    for (const child of merges[step]) top[child] = top[points + step];
  }
  return top.slice(0, points);
}

/** The points as a dendrogram shows them, from left to right. */
export function leafOrder(merges: readonly Merge[]): number[] {
  const points = merges.length + 1;
  const order: number[] = [];
  const pending = [2 * points - 2];
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
    if (node < points) order.push(node);
    else pending.push(...merges[node - points].toReversed());
  }
  return order;
}

/**
 * Follows a chain of nearest neighbours and joins each mutual pair. That takes n² steps where ml-hclust takes n³,
 * which is seconds a window at 1,000 assets.
 */
function joinNeighbours(distances: Distances, method: Linkage): Join[] {
  const between = distances.map((row) => row.slice());
  const sizes = new Int32Array(distances.length).fill(1);
  const heights = new Float64Array(distances.length);
  const joins: Join[] = [];
  const chain: number[] = [];
  while (joins.length < distances.length - 1) {
    if (chain.length === 0) chain.push(sizes.findIndex((size) => size > 0));
    const tip = chain[chain.length - 1];
    const previous = chain.at(-2);
    const row = between[tip];
    // A tie goes to the previous link, or the chain could circle for ever.
    let nearest = previous ?? sizes.findIndex((size, other) => size > 0 && other !== tip);
    for (let other = 0; other < row.length; other++) {
      if (row[other] < row[nearest] && sizes[other] > 0 && other !== tip) nearest = other;
    }
    if (nearest !== previous) {
      chain.push(nearest);
      continue;
    }
    chain.length -= 2;
    // Rounding must not make a join lower than the joins of its two clusters.
    heights[tip] = Math.max(row[nearest], heights[tip], heights[nearest]);
    joins.push({ kept: tip, absorbed: nearest, height: heights[tip] });
    const absorbed = between[nearest];
    const [own, added, apart] = [sizes[tip], sizes[nearest], row[nearest]];
    const share = added / (own + added);
    sizes[tip] += added;
    sizes[nearest] = 0;
    // Lance and Williams's updates.
    for (let other = 0; other < row.length; other++) {
      const a = row[other];
      const b = absorbed[other];
      if (method === "single") row[other] = Math.min(a, b);
      else if (method === "complete") row[other] = Math.max(a, b);
      else if (method === "average") row[other] = a + share * (b - a);
      else {
        const size = sizes[other];
        const squares = (own + size) * a * a + (added + size) * b * b - size * apart * apart;
        row[other] = Math.sqrt(Math.max(0, squares) / (own + added + size));
      }
      between[other][tip] = row[other];
    }
  }
  return joins;
}
