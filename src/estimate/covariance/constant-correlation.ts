// Ledoit and Wolf, "Honey, I Shrunk the Sample Covariance Matrix" (2004).
import { clamp, dot } from "../../numerics/vectors.js";
import { allocate } from "../../numerics/workspace.js";
import { defineCovariance } from "../estimator.js";

/**
 * S + intensity x (F - S), with S the sample covariance. F has the same variances, and the mean correlation for every
 * pair. The intensity is (pi - rho) / gamma / n, kept from 0 to 1.
 */
export const constantCorrelation = defineCovariance({
  description: "correlations shrunk towards their mean, keeping the variances",
  keys: {},
  isFullRank: true,
  estimate(sample) {
    const returns = sample.returns("covariance=constant-correlation");
    const [mean, covariance] = [sample.mean(), sample.covariance()];
    const size = mean.length;
    const bars = returns.length / size;
    const deviations = Float64Array.from(mean, (_, i) => Math.sqrt(covariance[i * size + i]));
    const inverses = deviations.map((deviation) => (deviation > 0 ? 1 / deviation : 0));
    const moving = inverses.filter(Boolean).length;
    if (moving < 2) return covariance;

    // Sums over the pairs of different assets.
    let [correlations, squares, cross] = [0, 0, 0];
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < i; j++) {
        const entry = covariance[i * size + j];
        correlations += 2 * entry * inverses[i] * inverses[j];
        squares += 2 * entry * entry;
        cross += 2 * entry * deviations[i] * deviations[j];
      }
    }
    const correlation = correlations / (moving * (moving - 1));
    const variances = deviations.map((deviation) => deviation * deviation);
    const products = variances.reduce((total, variance) => total + variance, 0) ** 2 - dot(variances, variances);
    let [squaredProducts, cubedProducts] = [0, 0];
    for (let bar = 0; bar < bars; bar++) {
      let [second, third, first, fourth] = [0, 0, 0, 0];
      for (let i = 0; i < size; i++) {
        const value = returns[bar * size + i] - mean[i];
        first += value * deviations[i];
        second += value * value;
        third += value * value * value * inverses[i];
        fourth += value * value * value * value;
      }
      squaredProducts += second * second - fourth;
      cubedProducts += third * first - fourth;
    }
    // The paper's pi - rho and gamma. Their terms on the diagonal cancel, and its covariances divide by n.
    const rescale = ((bars - 1) / bars) ** 2;
    const noise = squaredProducts / bars - rescale * squares - correlation * (cubedProducts / bars - rescale * cross);
    const distance = rescale * (squares - 2 * correlation * cross + correlation * correlation * products);
    const intensity = distance > 1e-14 * squares ? clamp(noise / distance / bars, 0, 1) : 0;

    const shrunk = allocate(size * size);
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < size; j++) {
        const target = i === j ? covariance[i * size + i] : correlation * (deviations[i] * deviations[j]);
        shrunk[i * size + j] = covariance[i * size + j] + intensity * (target - covariance[i * size + j]);
      }
    }
    return shrunk;
  },
});
