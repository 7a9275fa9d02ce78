import { addressOf, type Holdings } from "./holdings.js";
import { combineRows, dotRows } from "./kernels.js";
import { wasm } from "./wasm.js";
import { allocate, type Block, filled } from "./workspace.js";

/**
 * A function that looks, for each of `count` rows of weights, at the `keep` lowest values of scenarios x weights,
 * and gives three numbers a row: their sum, their highest and their second highest. `scenarios` has one a row.
 * The kernel is quickest when the scenarios are in order for the average row, so they are sorted now and then.
 */
export function lowestValueFinder(
  scenarios: Block,
  assets: number,
  keep: number,
  count: number,
): (weights: Block, held?: Holdings) => Block {
  const length = scenarios.length / assets;
  const groupCount = Math.ceil(length / 16);
  const [groups, lengths] = [allocate(16 * groupCount * assets), allocate(groupCount)];
  const [shares, reference] = [filled(count, 1 / count), allocate(assets)];
  const [path, order] = [allocate(length), allocate(length)];
  const [scratch, out] = [allocate(3 * assets + 2 * length + 64), allocate(3 * count)];
  const rows = Array.from({ length }, (_, row) => row);
  let calls = 0;
  let nextSort = 0;
  return (weights, held) => {
    if (held) wasm.averageHeldRows(weights.byteOffset, held.address(), count, assets, reference.byteOffset);
    else combineRows(weights, shares, reference);
    if (calls++ === nextSort) {
      // A search moves less and less, so the order goes stale ever more slowly.
      nextSort = Math.ceil(1.5 * calls) + 3;
      dotRows(scenarios, reference, path);
      order.set(count === 1 ? rows : rows.sort((a, b) => path[a] - path[b]));
      wasm.groupScenarios(
        scenarios.byteOffset,
        length,
        assets,
        order.byteOffset,
        groups.byteOffset,
        lengths.byteOffset,
      );
    }
    wasm.lowestValues(
      weights.byteOffset,
      addressOf(held),
      count,
      assets,
      reference.byteOffset,
      groups.byteOffset,
      lengths.byteOffset,
      length,
      keep,
      scratch.byteOffset,
      out.byteOffset,
    );
    return out;
  };
}
