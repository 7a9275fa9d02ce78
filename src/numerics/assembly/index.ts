// AssemblyScript, compiled to WebAssembly by `npm run build`. Every argument of type usize is a byte address.
// Matrices are row-major f64. No kernel allocates, and none uses fused or relaxed arithmetic, so every
// machine computes the same bits.

export { extendFactor, solveLower, solveUpper } from "./cholesky";
export { conjugateGradient } from "./conjugate-gradient";
export { averageHeldRows, copyPortfolio, countHeldByAny, countHolders, dotHeldRows, markNonZero } from "./holdings";
export { descendByPairs } from "./pair-descent";
export { crossDifferences, keepCheaper, markMoving, moveParticles } from "./population";
export { multiplyPacked, pack, symmetricProduct } from "./product";
export { projectRows, rescaleRows } from "./projection";
export { addRareColumns, gatherListed, packTriangle } from "./quadratic-forms";
export { fillUniform } from "./random";
export { repairHoldings } from "./repair-holdings";
export { multiplyRounded, roundRows } from "./rounded-product";
export { groupScenarios, lowestValues } from "./tail";
export { center, columnSquares, combineRows, dotRows, pairRows, parityErrors, scatterTimes } from "./vectors";
