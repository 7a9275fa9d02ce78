// Compares a result with the one that an earlier release gave.
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";

export const readGzippedJson = (path) => JSON.parse(gunzipSync(readFileSync(path)));

/** The wording of messages and the timings are not promised. */
const NOT_PROMISED = /\.(version|message|seconds)$/;
/** Sets of weights by symbol, which leave out the zeros. */
const BY_SYMBOL = /\.(weights|trades|riskContributions)$/;

/**
 * One line for each value of `then` that `now` lacks or has changed. New fields and new warnings are no difference.
 * `toleranceAt(path)` is the error allowed, relative above 1 and absolute below; Infinity passes over that field.
 */
export function differences(then, now, toleranceAt, path = "") {
  const tolerance = toleranceAt(path);
  if (NOT_PROMISED.test(path) || tolerance === Infinity) return [];
  if (typeof then !== "object" || then === null) {
    const areNumbers = typeof then === "number" && typeof now === "number";
    const isSame = areNumbers ? Math.abs(now - then) <= tolerance * Math.max(1, Math.abs(then)) : now === then;
    return isSame ? [] : [`${path} was ${then}, and is ${now}`];
  }
  if (typeof now !== "object" || now === null) return [`${path} is ${now}`];
  if (path.endsWith(".warnings")) {
    const lost = then.filter(({ code }) => !now.some((warning) => warning.code === code));
    return lost.map(({ code }) => `${path} lacks ${code}`);
  }
  if (Array.isArray(then) && then.length !== now.length)
    return [`${path} had ${then.length} items, and has ${now.length}`];
  if (BY_SYMBOL.test(path))
    return Object.keys({ ...then, ...now }).flatMap((symbol) =>
      differences(then[symbol] ?? 0, now[symbol] ?? 0, toleranceAt, `${path}.${symbol}`),
    );
  return Object.entries(then).flatMap(([key, value]) => differences(value, now[key], toleranceAt, `${path}.${key}`));
}
