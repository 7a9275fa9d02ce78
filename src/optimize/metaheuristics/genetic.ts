import * as z from "zod";
import { copyRow } from "../../numerics/vectors.js";
import { allocate } from "../../numerics/workspace.js";
import { defineMetaheuristic, factorKey, probabilityKey, ranker, repairKey, UNUSABLE } from "./search.js";

export const ga = defineMetaheuristic({
  description: "genetic algorithm with linear scaling, arithmetic crossover, uniform mutation and elitism",
  keys: () => ({
    selectionPressure: z
      .number()
      .min(1)
      .max(100)
      .default(2)
      .describe("how many times the average chance the best member gets"),
    crossoverRate: probabilityKey(0.9, "chance that two parents are crossed"),
    extrapolation: factorKey(0.5, "how far beyond its parents a child may lie; 0 keeps it between them"),
    mutationRate: probabilityKey(0.01, "chance that a weight is drawn anew"),
    mutationScale: probabilityKey(0.1, "how far a weight drawn anew may move, as a share of its range"),
    elites: z.int().min(0).default(10).describe("best members kept as they are; at most half the population"),
    repair: repairKey("rescale"),
  }),
  start(search, { selectionPressure, crossoverRate, extrapolation, mutationRate, mutationScale, elites }) {
    const { count, size, random } = search;
    const { lower, upper } = search.constraints;
    const kept = Math.min(elites, count >> 1);
    const rank = ranker(count);
    const wheel = allocate(count);
    const draws = allocate(count * size);
    let [parents, children] = [search.scatter(), search.allocate()];
    return () => {
      fillWheel(parents.costs, selectionPressure, wheel);
      const order = rank(parents.costs);
      for (let row = 0; row < kept; row++) copyRow(parents.weights, order[row], children.weights, row, size);
      for (let row = kept; row < count; row += 2) {
        const mother = spin(wheel, random.uniform()) * size;
        const father = spin(wheel, random.uniform()) * size;
        const share = random.uniform() < crossoverRate ? (1 + 2 * extrapolation) * random.uniform() - extrapolation : 0;
        for (let i = 0; i < size; i++) {
          const move = share * (parents.weights[father + i] - parents.weights[mother + i]);
          children.weights[row * size + i] = parents.weights[mother + i] + move;
          if (row + 1 < count) children.weights[(row + 1) * size + i] = parents.weights[father + i] - move;
        }
      }
      search.fillUniform(draws);
      for (let at = kept * size; at < draws.length; at++) {
        if (draws[at] >= mutationRate) continue;
        const reach = mutationScale * (upper[at % size] - lower[at % size]);
        const from = Math.max(lower[at % size], children.weights[at] - reach);
        const to = Math.min(upper[at % size], children.weights[at] + reach);
        children.weights[at] = from + random.uniform() * (to - from);
      }
      [parents, children] = [search.evaluate(children), parents];
    };
  },
});

/**
 * Running totals of linearly scaled fitness: the average member gets 1 and the best `pressure`, or less if that
 * would push the worst below 0.
 */
function fillWheel(costs: Float64Array, pressure: number, wheel: Float64Array): void {
  let usable = 0;
  let total = 0;
  let best = UNUSABLE;
  let worst = -UNUSABLE;
  for (const cost of costs) {
    if (cost >= UNUSABLE) continue;
    usable++;
    total += cost;
    best = Math.min(best, cost);
    worst = Math.max(worst, cost);
  }
  const mean = total / usable;
  const slope = mean > best && worst > mean ? Math.min((pressure - 1) / (mean - best), 1 / (worst - mean)) : 0;
  let running = 0;
  for (let row = 0; row < costs.length; row++) {
    if (costs[row] < UNUSABLE) running += 1 + slope * (mean - costs[row]);
    else if (usable === 0) running += UNUSABLE / costs[row];
    wheel[row] = running;
  }
}

function spin(wheel: Float64Array, draw: number): number {
  const mark = draw * wheel[wheel.length - 1];
  let low = 0;
  for (let high = wheel.length - 1; low < high; ) {
    const middle = (low + high) >> 1;
    if (wheel[middle] > mark) high = middle;
    else low = middle + 1;
  }
  return low;
}
