import { copyRow } from "../../numerics/vectors.js";
import { allocate } from "../../numerics/workspace.js";
import { inertiaKey, mutationKeys, pullKeys, Swarm } from "./particle-swarm.js";
import { defineMetaheuristic, probabilityKey, ranker, repairKey } from "./search.js";

export const gaPso = defineMetaheuristic({
  description: "hybrid GA-PSO: keeps the better half, and remakes the other by a PSO step, crossover and mutation",
  keys: () => ({
    inertia: inertiaKey(0.6),
    ...pullKeys(1.5, 1),
    crossoverRate: probabilityKey(0.6, "chance that a copy is crossed with its neighbour"),
    ...mutationKeys(0.2, 0.02, 0.1),
    repair: repairKey("project"),
  }),
  start(search, { crossoverRate, mutationRate, mutationScale, mutationShare, ...pulls }) {
    const { count, size, random } = search;
    const half = count >> 1;
    const rank = ranker(count);
    const all = new Swarm(search, () => search.allocate()).scatter();
    const copies = new Swarm(search, () => search.allocate(half));
    const uncrossed = allocate(half * size);
    const transfer = (from: Swarm, fromRow: number, to: Swarm, toRow: number) => {
      search.copy(from.positions, fromRow, to.positions, toRow);
      search.copy(from.ownBests, fromRow, to.ownBests, toRow);
      copyRow(from.velocities, fromRow, to.velocities, toRow, size);
    };
    return () => {
      const order = rank(all.positions.costs);
      for (let row = 0; row < half; row++) transfer(all, order[row], copies, row);
      copies.move(pulls);

      const { weights } = copies.positions;
      uncrossed.set(weights);
      for (let row = 0; row < half; row++) {
        const neighbour = ((row + 1) % half) * size;
        const share = random.uniform() < crossoverRate ? random.uniform() : 0;
        const noise = random.uniform() < mutationRate ? mutationScale * random.uniform() : 0;
        for (let i = 0, at = row * size; i < size; i++, at++) {
          weights[at] +=
            share * (uncrossed[neighbour + i] - uncrossed[at]) +
            (noise > 0 && random.uniform() < mutationShare ? noise * random.normal() : 0);
        }
      }
      copies.evaluate();
      for (let row = 0; row < half; row++) transfer(copies, row, all, order[count - half + row]);
    };
  },
});
