import { KERNEL_BYTES } from "./kernel-bytes.generated.js";
import { memory } from "./workspace.js";

type KernelName =
  | "center"
  | "columnSquares"
  | "combineRows"
  | "conjugateGradient"
  | "crossDifferences"
  | "descendByPairs"
  | "dotRows"
  | "extendFactor"
  | "fillUniform"
  | "groupScenarios"
  | "keepCheaper"
  | "lowestValues"
  | "moveParticles"
  | "multiplyPacked"
  | "pack"
  | "pairRows"
  | "projectRows"
  | "rescaleRows"
  | "scatterTimes"
  | "solveLower"
  | "solveUpper"
  | "sparseForms"
  | "symmetricProduct";

/** The kernels of assembly/, as this thread's instance. They take byte addresses, so only numerics/ calls them. */
export const wasm = new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(KERNEL_BYTES, "base64")), {
  env: { memory },
}).exports as Record<KernelName, (...addressesAndSizes: number[]) => number>;
