import * as z from "zod";
import { InputError } from "../common/errors.js";
import { plusList } from "../common/options.js";

export const SELECTION_STEPS = [
  "complete",
  "positive-mean",
  "anderson-darling",
  "momentum",
  "sharpe",
  "cluster",
] as const;

export type SelectionStep = (typeof SELECTION_STEPS)[number];

export const selectionKeys = {
  select: plusList(z.enum(SELECTION_STEPS))
    .default([])
    .describe(`steps that narrow the assets, in order: ${SELECTION_STEPS.join(", ")}`),
  top: z.int().min(1).default(10).describe("assets that momentum and sharpe keep"),
  significance: z.number().min(1e-6).max(0.5).default(0.05).describe("level at which anderson-darling rejects a fit"),
  clusterAlgorithm: z
    .enum(["best", "k-means", "average-linkage", "dbscan"])
    .default("best")
    .describe("best takes the one with the greatest silhouette"),
  minClusters: z.int().min(2).max(100).default(2).describe("fewest clusters tried"),
  maxClusters: z.int().min(2).max(100).default(10).describe("most clusters tried"),
  winsor: z.number().min(0).max(0.49).default(0.05).describe("share clipped at each end of a feature with outliers"),
  components: z.int().min(1).optional().describe("principal components to cluster on; by Kaiser's rule if left out"),
};

export type SelectionKeys = z.output<z.ZodObject<typeof selectionKeys>>;

const STEPS_THAT_READ: Record<string, SelectionStep[]> = {
  top: ["momentum", "sharpe"],
  significance: ["anderson-darling"],
  clusterAlgorithm: ["cluster"],
  minClusters: ["cluster"],
  maxClusters: ["cluster"],
  winsor: ["cluster"],
  components: ["cluster"],
};

/** Refuses a key that was given but that no chosen step would read. */
export function checkSelectionKeys(
  { select, minClusters, maxClusters }: SelectionKeys,
  given: readonly string[],
): void {
  for (const key of given) {
    const steps = STEPS_THAT_READ[key];
    if (steps && !steps.some((step) => select.includes(step)))
      throw new InputError(`${key} needs select=${steps.join(" or ")}.`);
  }
  if (minClusters > maxClusters)
    throw new InputError(`minClusters ${minClusters} is above maxClusters ${maxClusters}. Raise it.`);
}
