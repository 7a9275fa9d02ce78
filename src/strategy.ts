// `walkfolio/strategy`: all that a strategy needs, without the rest of the library.

export type { Allocation, RandomSource, Strategy, Window } from "./engine/strategy.js";
export { defineStrategy } from "./engine/strategy.js";
export { hierarchicalRiskParity } from "./optimize/hierarchical-risk-parity.js";
