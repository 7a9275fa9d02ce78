import * as z from "zod";

export const estimatorKeys = {
  returns: z.enum(["simple", "log"]).default("simple").describe("the returns that estimates are made from"),
  covariance: z.enum(["sample", "ewma", "ledoit-wolf"]).default("sample").describe("the covariance estimator"),
  halfLife: z.number().min(1).default(60).describe("bars over which a return's weight halves, for ewma"),
  distribution: z
    .enum(["burr", "log-logistic", "best"])
    .optional()
    .describe("take means and variances from this distribution, fitted to each asset"),
};

export type EstimatorKeys = z.output<z.ZodObject<typeof estimatorKeys>>;
