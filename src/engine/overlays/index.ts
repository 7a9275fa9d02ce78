import { targetVolatility } from "./target-volatility.js";
import { trend } from "./trend.js";

/** In the order in which they are applied. */
export const OVERLAYS = { trend, targetVolatility };
