import { EigenvalueDecomposition } from "ml-matrix";
import * as z from "zod";
import { InputError, messageOf } from "../../common/errors.js";
import { parseOptions, symbolField } from "../../common/options.js";
import { count, didYouMean } from "../../common/text.js";
import { readKeysFile } from "../../config/config-file.js";
import type { Moments } from "../../estimate/assets.js";

const schema = z.object({
  symbols: z.array(symbolField).min(1),
  mean: z.array(z.number()),
  covariance: z.array(z.array(z.number())),
});

/** `wanted` picks some of the file's symbols. */
export async function readMomentsFile(path: string, wanted?: readonly string[]): Promise<Moments> {
  const keys = await readKeysFile(path);
  try {
    const { symbols, mean, covariance } = checkMoments(parseOptions(schema, keys));
    const places = (wanted ?? symbols).map((symbol) => {
      if (symbols.includes(symbol)) return symbols.indexOf(symbol);
      throw new InputError(`there is no ${symbol}.${didYouMean(symbol, symbols)}`);
    });
    return {
      symbols: places.map((i) => symbols[i]),
      mean: places.map((i) => mean[i]),
      covariance: places.map((i) => places.map((j) => (covariance[i][j] + covariance[j][i]) / 2)),
    };
  } catch (error) {
    throw new InputError(`${path}: ${messageOf(error)}`);
  }
}

function checkMoments(moments: Moments): Moments {
  const { symbols, mean, covariance } = moments;
  const size = symbols.length;
  const repeated = symbols.find((symbol, i) => symbols.indexOf(symbol) < i);
  if (repeated !== undefined) throw new InputError(`${repeated} is listed twice. Keep one.`);
  if (mean.length !== size)
    throw new InputError(`mean has ${count(mean.length, "value")} for ${count(size, "symbol")}.`);
  if (covariance.length !== size || covariance.some((row) => row.length !== size)) {
    throw new InputError(`covariance must have ${count(size, "row")} of ${count(size, "value")}, one for each symbol.`);
  }
  const scale = Math.max(...covariance.map((row, i) => Math.abs(row[i])));
  covariance.forEach((row, i) => {
    const j = row.findIndex((value, column) => Math.abs(value - covariance[column][i]) > 1e-9 * scale);
    if (j < 0) return;
    throw new InputError(
      `covariance is not symmetric: ${symbols[i]} with ${symbols[j]} is ${row[j]} and also ${covariance[j][i]}.`,
    );
  });
  const { realEigenvalues } = new EigenvalueDecomposition(covariance, { assumeSymmetric: true });
  if (Math.min(...realEigenvalues) < -1e-10 * scale) {
    throw new InputError(
      "covariance gives some portfolio a negative variance. Check it for typing errors, or give more digits.",
    );
  }
  return moments;
}
