import { createRequire } from "node:module";
import { resolve } from "node:path";
import { InputError, messageOf } from "../common/errors.js";
import { readTextFile } from "../common/files.js";
import { packagePath } from "../common/package.js";
import { didYouMean } from "../common/text.js";
import type { Strategy } from "../engine/strategy.js";
import { OBJECTIVES } from "../optimize/objectives/index.js";
import * as strategyApi from "../strategy.js";
import { awaitWithin } from "../threads/interrupt.js";

/**
 * Runs a `.ts` or `.js` file afresh, so that no two strategies share its variables, and returns its default export.
 * It can import `walkfolio` and `zod` from any folder.
 */
export async function loadPlugin(path: string, timeLimit: number): Promise<Strategy> {
  const source = readTextFile(path);
  const filename = resolve(path);
  const virtualModules = { walkfolio: strategyApi, "walkfolio/strategy": strategyApi, zod: zodOnDemand() };
  const { createJiti } = await import("jiti");
  const jiti = createJiti(filename, { moduleCache: false, fsCache: false, interopDefault: false, virtualModules });
  const evaluate = () => jiti.evalModule(source, { filename, async: true, forceTranspile: true });
  const exported = await awaitWithin(timeLimit, evaluate).catch((error) => {
    throw new InputError(
      `Cannot load the plugin ${path}: ${messageOf(error).split("\n").slice(0, 2).join(" ").trim()}`,
    );
  });
  const { default: strategy = exported } = (exported ?? {}) as { default?: unknown };
  return checkStrategy(strategy, `The default export of ${path}`);
}

/** A stand-in for zod that loads it when first used, since most plugins have no options. */
function zodOnDemand(): object {
  const load = () => createRequire(packagePath("package.json"))("zod") as object;
  return new Proxy(
    {},
    { get: (_, key) => key === "__esModule" || Reflect.get(load(), key), has: (_, key) => key in load() },
  );
}

/** `subject` names the thing in the error. */
export function checkStrategy(given: unknown, subject: string): Strategy {
  const { name, allocate, objective, options, setup } = (given ?? {}) as Record<string, unknown>;
  if (typeof name !== "string" || name === "" || (typeof allocate !== "function") === (objective === undefined)) {
    throw new InputError(`${subject} must be { name, allocate(window) }.`);
  }
  if (objective !== undefined && !Object.hasOwn(OBJECTIVES, String(objective))) {
    const hint = didYouMean(String(objective), Object.keys(OBJECTIVES));
    throw new InputError(`${subject} has the unknown objective "${objective}".${hint}`);
  }
  if (setup !== undefined && (typeof setup !== "function" || objective !== undefined))
    throw new InputError(`${subject} has a setup that is not a function beside allocate.`);
  if (
    options !== undefined &&
    !(typeof options === "object" && options !== null && "shape" in options && "_zod" in options)
  ) {
    throw new InputError(`${subject} has options that are not a zod 4 object. Write options: z.object({ ... }).`);
  }
  return given as Strategy;
}
