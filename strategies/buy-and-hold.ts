import { defineStrategy } from "walkfolio/strategy";
import * as z from "zod";
import { availableWeights, weightsKey } from "./fixed.js";

export default defineStrategy({
  name: "buy-and-hold",
  description: "buys once, equally unless weights are given, and holds",
  options: z.object({ weights: weightsKey.optional() }),
  buysOnce: true,
  needsWindow: ({ weights }) => weights === undefined,
  allocate: (window, { weights }) =>
    weights ? availableWeights(window, weights) : window.symbols.map(() => 1 / window.symbols.length),
});
