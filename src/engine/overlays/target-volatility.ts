import { yearlyFraction } from "../../common/options.js";
import { quadraticForm } from "../../numerics/symmetric-matrix.js";
import { gather } from "../../numerics/vectors.js";
import { defineOverlay } from "./overlay.js";

/** A named holding that has listed within the window needs so many returns before its risk is estimated. */
const FEWEST_RETURNS = 12;
const NEGLIGIBLE_SHORTFALL = 0.01;

/** weights x min(target / sqrt(P x w' covariance w), maxLeverage / sum of |w|), with P bars a year. */
export const targetVolatility = defineOverlay({
  description: "the weights scaled to a volatility",
  keys: {
    targetVolatility: yearlyFraction
      .min(0)
      .refine((value) => value < 2, "must be a fraction, such as 0.1 for 10%")
      .optional()
      .describe("scale the weights to this yearly volatility, up to maxLeverage (1 unless given)"),
  },
  prepare({ targetVolatility: target }, keys) {
    if (!target) return undefined;
    const { maxLeverage = 1 } = keys;
    return (weights, assets, warn) => {
      const held = [...weights.keys()].filter((asset) => weights[asset] !== 0);
      if (held.length === 0) return weights;
      const history = assets.estimates(keys).returns() && assets.history("targetVolatility");
      const unlisted = history ? Math.max(...held.map((asset) => history.barsBeforeListing(asset))) : 0;
      if (history && unlisted > 0 && history.dates().length - unlisted <= FEWEST_RETURNS) {
        warn("overlay-skipped", "a holding was too new to have a volatility, so the weights were not scaled");
        return weights;
      }
      const [known, own] = unlisted > 0 ? [assets.subset(held, unlisted), gather(weights, held)] : [assets, weights];
      const variance = quadraticForm(known.estimates(keys).covariance(warn), own);
      const leverage = weights.reduce((total, weight) => total + Math.abs(weight), 0);
      const wanted = target / Math.sqrt(assets.context.periodsPerYear * variance);
      const scale = Math.min(wanted, maxLeverage / leverage);
      if (scale < (1 - NEGLIGIBLE_SHORTFALL) * wanted)
        warn(
          "volatility-capped",
          `the volatility stayed below targetVolatility=${target}, since maxLeverage is ${maxLeverage}. Raise that to borrow`,
        );
      return weights.map((weight) => scale * weight);
    };
  },
});
