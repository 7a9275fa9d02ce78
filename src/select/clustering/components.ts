import { PCA } from "ml-pca";

export interface Components {
  /** How many leading components have an eigenvalue above 1 (Kaiser's rule), and at least one. */
  kaiser: number;
  /** Each component's share of the variance, greatest first. */
  explainedVariance: number[];
  /** Each asset's score on each component. */
  scores: number[][];
}

/** The principal components of the correlation matrix of features, none of which is constant. */
export function principalComponents(features: readonly Float64Array[], assets: number): Components {
  const rows = Array.from({ length: assets }, (_, asset) => features.map((values) => values[asset]));
  if (features.length === 0) return { kaiser: 0, explainedVariance: [], scores: rows };
  const pca = new PCA(rows, { method: "covarianceMatrix", scale: true });
  const eigenvalues = pca.getEigenvalues();
  // An eigenvector's sign is arbitrary; fixing it keeps a plot from flipping between windows.
  const signs = pca
    .getLoadings()
    .to2DArray()
    .map((loadings) => Math.sign(loadings.find((loading) => Math.abs(loading) > 1e-9) ?? 1));
  return {
    kaiser: Math.max(1, eigenvalues.filter((eigenvalue) => eigenvalue > 1 + 1e-9).length),
    explainedVariance: eigenvalues.map((eigenvalue) => Math.max(0, eigenvalue) / features.length),
    scores: pca
      .predict(rows)
      .to2DArray()
      .map((scores) => scores.map((score, component) => score * signs[component] + 0)),
  };
}
