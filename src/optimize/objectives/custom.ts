import { RunError } from "../../common/errors.js";
import { defineObjective, type ObjectiveType } from "./objective.js";

/** A user's function of the assets' weights. Where it has no finite value, a portfolio is passed over. */
export function customObjective(sense: "least" | "greatest", score: (weights: Float64Array) => number): ObjectiveType {
  return defineObjective({
    description: "a plugin's own",
    keys: {},
    prepare: () => ({
      noExactSolver: "a plugin's own objective has no known form",
      create: ({ constraints: { assets, lower } }) => ({
        sense,
        mayNeedAllAssets: true,
        scorer: () => (population, values) => {
          for (let row = 0; row < values.length; row++) {
            const start = row * lower.length;
            const value: unknown = score(new Float64Array(population.subarray(start, start + assets)));
            if (typeof value !== "number")
              throw new RunError(
                `the function to ${sense === "least" ? "minimize" : "maximize"} returned ${typeof value}, not a number.`,
              );
            values[row] = Number.isFinite(value) ? value : Number.NaN;
          }
        },
      }),
    }),
  });
}
