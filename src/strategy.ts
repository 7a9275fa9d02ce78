// `walkfolio/strategy`: all that a strategy needs, without the rest of the library.

export type { Allocation, OptimizeRequest, RandomSource, Series, Strategy, Window } from "./engine/strategy.js";
export { defineStrategy } from "./engine/strategy.js";
export { hierarchicalRiskParity } from "./optimize/hierarchical-risk-parity.js";
