// Black and Litterman (1992) as He and Litterman (1999) state it, with Idzorek's (2005) confidences.
import * as z from "zod";
import { dayNumber } from "../../common/dates.js";
import { InputError } from "../../common/errors.js";
import { fraction, symbolRecord, yearlyFraction } from "../../common/options.js";
import type { ValuesOf } from "../../common/stage.js";
import { listSome } from "../../common/text.js";
import { lastValues } from "../../data/panel.js";
import { factorize } from "../../numerics/cholesky.js";
import { DenseMatrix } from "../../numerics/symmetric-matrix.js";
import { dot, normalize, sum } from "../../numerics/vectors.js";
import { allocate, type Block, copyOf } from "../../numerics/workspace.js";
import { defineMean, type Prior } from "../estimator.js";

const view = z.strictObject({
  weights: symbolRecord(fraction),
  return: yearlyFraction.refine((value) => Math.abs(value) < 1, "must be a fraction, such as 0.05 for 5% a year"),
  confidence: fraction.min(0).max(1).optional(),
});

const keys = {
  marketWeights: z
    .union([z.string().min(1), symbolRecord(fraction.min(0))])
    .optional()
    .meta({ description: "{SYMBOL: weight}, or a dated file of capitalisations", file: "market-weights" }),
  views: z.array(view).default([]).describe("[{weights: {SYMBOL: weight}, return: yearly, confidence: 0 to 1}]"),
  marketRiskAversion: z.number().positive().default(2.5).describe("the market's excess mean over its variance"),
  priorUncertainty: z
    .number()
    .positive()
    .default(0.05)
    .describe("covariance of the prior means over that of the returns (tau)"),
  posteriorCovariance: z.boolean().default(true).describe("add the uncertainty of the means to the covariance"),
};
type Keys = ValuesOf<typeof keys>;

/**
 * With S the covariance, the prior is m = riskFree + riskAversion x S x market weights. With the views' portfolios P,
 * their returns q and their variances O, let K = tau S P' (tau P S P' + O)^-1. The mean is m + K (q - P m), and the
 * covariance (1 + tau) S - K P tau S.
 */
export const blackLitterman = defineMean({
  description: "the means that the market's weights imply, moved by views",
  keys,
  revisesCovariance: true,
  check({ marketWeights, views }) {
    if (marketWeights === undefined) throw new InputError("mean=black-litterman needs marketWeights.");
    if (views.some(({ weights }) => !Object.values(weights).some(Boolean)))
      throw new InputError("each view needs weights, such as {SPY:1}.");
    return [...views.map(({ weights }) => weights), typeof marketWeights === "string" ? {} : marketWeights].flatMap(
      Object.keys,
    );
  },
  estimate(prior, given) {
    const { marketRiskAversion, priorUncertainty: tau } = given;
    const { riskFree } = prior.sample.context;
    const covariance = prior.covariance();
    const { size } = covariance;
    const implied = covariance.multiply(marketWeightsOf(prior, given), allocate(size));
    const mean = copyOf(implied.map((value) => riskFree + marketRiskAversion * value));

    const views = viewsOf(prior, given);
    const pulls = views.map(({ weights }) => covariance.multiply(weights, allocate(size)).map((value) => tau * value));
    const joint = views.flatMap(({ weights, noise }, i) =>
      pulls.map((pull, j) => dot(weights, pull) * (i === j ? 1 + noise : 1)),
    );
    const factor = factorize(joint, views.length, 1e-12 * tau * covariance.level);
    if (factor === undefined)
      throw new InputError(
        "the views repeat each other with full confidence, or one has no risk. Drop one, or lower a confidence.",
      );
    const surprises = factor.solve(views.map(({ weights, expected }) => expected - dot(weights, mean)));
    pulls.forEach((pull, k) => {
      for (let i = 0; i < size; i++) mean[i] += surprises[k] * pull[i];
    });
    if (!given.posteriorCovariance) return { mean };

    const learnt = Array.from(mean, (_, i) => {
      const column = copyOf(pulls.map((pull) => pull[i]));
      factor.solveLower(column);
      return column;
    });
    const posterior = copyOf(covariance.toDense());
    for (let i = 0; i < size; i++)
      for (let j = 0; j < size; j++)
        posterior[i * size + j] = (1 + tau) * posterior[i * size + j] - dot(learnt[i], learnt[j]);
    return { mean, covariance: new DenseMatrix(posterior, size) };
  },
});

/** Capitalisations older than a quarter draw a warning. */
const FRESH_DAYS = 93;

function marketWeightsOf({ sample: { symbols, context }, warn }: Prior, { marketWeights = {} }: Keys): Block {
  let sizes = typeof marketWeights === "string" ? {} : marketWeights;
  if (typeof marketWeights === "string") {
    const table = context.table(marketWeights);
    const latest = table.dates.at(-1);
    if (latest === undefined)
      throw new InputError(`${marketWeights} has no capitalisations by ${context.date}. Start later with --start.`);
    if (dayNumber(context.date) - dayNumber(latest) > FRESH_DAYS)
      warn("old-market-weights", `the capitalisations in ${marketWeights} were over three months old`);
    sizes = lastValues(table);
  }
  const missing = symbols.filter((symbol) => !Object.hasOwn(sizes, symbol));
  const weights = copyOf(symbols.map((symbol) => (Object.hasOwn(sizes, symbol) ? sizes[symbol] : 0)));
  if (!(sum(weights) > 0) || weights.some((weight) => weight < 0))
    throw new InputError(`marketWeights must give ${listSome(symbols)} weights of 0 or more, and some of them more.`);
  if (missing.length > 0) warn("no-market-weight", `${listSome(missing)} had no market weight, and counted as 0`);
  return normalize(weights);
}

/** `noise` is the view's variance as a multiple of the prior's for its portfolio. */
function viewsOf({ sample: { symbols, context }, warn }: Prior, { views }: Keys) {
  return views.flatMap(({ weights, return: yearly, confidence = 0.5 }) => {
    const absent = Object.keys(weights).filter((symbol) => weights[symbol] !== 0 && !symbols.includes(symbol));
    if (absent.length > 0)
      warn("view-left-out", `a view on ${listSome(absent)} was left out, since that was not eligible`);
    if (absent.length > 0 || confidence === 0) return [];
    const portfolio = copyOf(symbols.map((symbol) => (Object.hasOwn(weights, symbol) ? weights[symbol] : 0)));
    return [{ weights: portfolio, expected: yearly / context.periodsPerYear, noise: (1 - confidence) / confidence }];
  });
}
