import * as z from "zod";
import { InputError } from "../../common/errors.js";
import { mean } from "../../numerics/descriptive.js";
import { defineOverlay } from "./overlay.js";

export const trend = defineOverlay({
  description: "cash in place of each asset that is not above its moving average",
  keys: {
    trend: z
      .int()
      .min(0)
      .refine((prices) => prices !== 1, "must be at least 2, or 0 for none")
      .optional()
      .describe("move to cash the weight of an asset that is not above the mean of its last N prices"),
  },
  prepare({ trend: length }) {
    if (!length) return undefined;
    return (weights, assets, warn) => {
      const history = assets.history("trend");
      const prices = history.prices();
      const bars = prices[0].length;
      if (length > bars)
        throw new InputError(`trend=${length} is longer than the window of ${bars} prices. Raise --lookback.`);
      return weights.map((weight, asset) => {
        if (weight !== 0 && history.barsBeforeListing(asset) > bars - length) {
          warn("overlay-skipped", `${assets.symbols[asset]} was too new to have a trend, and was kept`);
          return weight;
        }
        // The margin keeps the rounding of a mean of equal prices from counting as a rise.
        return prices[asset][bars - 1] > mean(prices[asset].subarray(-length)) * (1 + 1e-13) ? weight : 0;
      });
    };
  },
});
