// What the hierarchical methods share: the tree of the assets, and the risk of a mix of some of them.
import { DenseMatrix } from "../../numerics/symmetric-matrix.js";
import { addMultiple, normalize, sum, transpose } from "../../numerics/vectors.js";
import { allocate, filled, withWorkspace } from "../../numerics/workspace.js";
import type { Distances } from "../../select/clustering/distances.js";
import { cutTree, type Linkage, linkage, type Merge } from "../../select/clustering/linkage.js";
import { partitionBy, silhouette } from "../../select/clustering/partition.js";
import type { Risk, RiskMeasure } from "../risk/measure.js";
import { scoreOne } from "../scorer.js";

export interface TreeInputs {
  covariance: readonly Float64Array[];
  /** Each asset's. */
  returns(): readonly Float64Array[];
  measure: RiskMeasure;
  confidence: number;
  linkage: Linkage;
}

export interface Tree {
  /** The asset at each point. */
  assets: number[];
  distances: Distances;
  merges: Merge[];
}

export function growTree({ covariance, linkage: method }: TreeInputs): Tree {
  // Ties and the order of the leaves depend on the order of the points. Sorting by variance keeps the order of the
  // columns from mattering.
  const assets = [...covariance.keys()].sort(
    (a, b) => covariance[a][a] - covariance[b][b] || sum(covariance[a]) - sum(covariance[b]),
  );
  const distances = correlationDistances(covariance, assets);
  return { assets, distances, merges: linkage(distances, method) };
}

/** sqrt((1 - correlation) / 2), from the upper triangle alone so that rounding cannot make it asymmetric. */
function correlationDistances(covariance: readonly Float64Array[], order: readonly number[]): Distances {
  const deviations = order.map((asset) => Math.sqrt(covariance[asset][asset]));
  const distances = covariance.map((row) => new Float64Array(row.length));
  for (let i = 0; i < covariance.length; i++) {
    for (let j = i + 1; j < covariance.length; j++) {
      const scale = deviations[i] * deviations[j];
      const correlation = scale > 0 ? covariance[order[i]][order[j]] / scale : 0;
      distances[i][j] = Math.sqrt(Math.max(0, 1 - correlation) / 2);
      distances[j][i] = distances[i][j];
    }
  }
  return distances;
}

const MOST_CLUSTERS_TRIED = 10;

/** The assets under each node at which the tree is cut. Without a count, that of the best silhouette is taken. */
export function clustersOf({ assets, distances, merges }: Tree, count?: number): Map<number, number[]> {
  let chosen = Math.min(count ?? 2, assets.length);
  let best = Number.NEGATIVE_INFINITY;
  for (let tried = 2; count === undefined && tried < assets.length && tried <= MOST_CLUSTERS_TRIED; tried++) {
    const score = silhouette(distances, partitionBy(cutTree(merges, tried)));
    if (score > best) [chosen, best] = [tried, score];
  }
  const clusters = new Map<number, number[]>();
  for (const [point, node] of cutTree(merges, chosen).entries()) {
    const members = clusters.get(node) ?? [];
    members.push(assets[point]);
    clusters.set(node, members);
  }
  return clusters;
}

/** A portfolio of some of the assets. */
export interface Mix {
  assets: readonly number[];
  weights: Float64Array;
}

export function alone(asset: number): Mix {
  return { assets: [asset], weights: Float64Array.of(1) };
}

function covarianceBetween(covariance: readonly Float64Array[], a: Mix, b: Mix): number {
  let total = 0;
  for (let i = 0; i < a.assets.length; i++) {
    const row = covariance[a.assets[i]];
    for (let j = 0; j < b.assets.length; j++) total += a.weights[i] * b.weights[j] * row[b.assets[j]];
  }
  return total;
}

/** The measure in a window whose assets are these mixes. It lives in the workspace. */
export function riskAmong(inputs: TreeInputs, mixes: readonly Mix[]): Risk {
  const size = mixes.length;
  return inputs.measure.on({
    size,
    confidence: inputs.confidence,
    covariance() {
      const matrix = allocate(size * size);
      for (let i = 0; i < size; i++) {
        for (let j = 0; j <= i; j++)
          matrix[i * size + j] = matrix[j * size + i] = covarianceBetween(inputs.covariance, mixes[i], mixes[j]);
      }
      return new DenseMatrix(matrix, size);
    },
    returns() {
      const columns = inputs.returns();
      const bars = columns[0].length;
      const paths = filled(size * bars, 0);
      for (const [k, { assets, weights }] of mixes.entries()) {
        const path = paths.subarray(k * bars, (k + 1) * bars);
        for (const [i, asset] of assets.entries()) addMultiple(path, weights[i], columns[asset]);
      }
      return transpose(paths, bars, allocate(paths.length));
    },
  });
}

/** A negative risk, as when even the worst bars gain, counts as zero. */
export function riskOf(inputs: TreeInputs, mix: Mix): number {
  const { measure, covariance } = inputs;
  if (!measure.isQuadratic)
    return Math.max(
      0,
      withWorkspace(() => scoreOne(riskAmong(inputs, [mix]).scorer, Float64Array.of(1))),
    );
  const variance = Math.max(0, covarianceBetween(covariance, mix, mix));
  return measure.isSquared ? variance : Math.sqrt(variance);
}

export function assetRisks(inputs: TreeInputs): Float64Array {
  return Float64Array.from(inputs.covariance, (_, asset) => riskOf(inputs, alone(asset)));
}

/** Assets without risk share all the weight, which is the limit as their risk vanishes. Undefined if there are none. */
export function risklessOnly(risks: Float64Array): Float64Array | undefined {
  const weights = risks.map((risk) => (risk > 0 ? 0 : 1));
  return weights.length === 0 || weights.includes(1) ? normalize(weights) : undefined;
}

export function byInverseRisk(risks: Float64Array, assets: readonly number[]): Mix {
  return { assets, weights: normalize(Float64Array.from(assets, (asset) => 1 / risks[asset])) };
}

/** The left side's share of a weight that is split in inverse proportion to these risks. */
export function leftShare(left: number, right: number): number {
  return left === right ? 0.5 : right / (left + right);
}
