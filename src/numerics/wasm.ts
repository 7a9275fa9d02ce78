import { KERNEL_BYTES } from "./kernel-bytes.generated.js";
import { memory } from "./workspace.js";

type KernelName =
  | "addRareColumns"
  | "averageHeldRows"
  | "center"
  | "columnSquares"
  | "combineRows"
  | "conjugateGradient"
  | "copyPortfolio"
  | "countHeldByAny"
  | "countHolders"
  | "crossDifferences"
  | "descendByPairs"
  | "dotHeldRows"
  | "dotRows"
  | "extendFactor"
  | "fillUniform"
  | "gatherListed"
  | "groupScenarios"
  | "keepCheaper"
  | "lowestValues"
  | "markMoving"
  | "markNonZero"
  | "moveParticles"
  | "multiplyPacked"
  | "multiplyRounded"
  | "pack"
  | "packTriangle"
  | "pairRows"
  | "parityErrors"
  | "projectRows"
  | "repairHoldings"
  | "rescaleRows"
  | "roundRows"
  | "scatterTimes"
  | "solveLower"
  | "solveUpper"
  | "symmetricProduct";

/** The kernels of assembly/, as this thread's instance. They take byte addresses, so only numerics/ calls them. */
export const wasm = new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(KERNEL_BYTES, "base64")), {
  env: { memory },
}).exports as Record<KernelName, (...addressesAndSizes: number[]) => number>;
