import * as z from "zod";
import { normalize } from "../../numerics/vectors.js";
import { allocate, filled } from "../../numerics/workspace.js";
import { defineMetaheuristic, factorKey, ranker, repairKey } from "./search.js";

export const aco = defineMetaheuristic({
  description: "ant colony optimisation for continuous domains (ACO-R)",
  keys: () => ({
    archiveSize: z.int().min(2).max(1000).default(50).describe("good portfolios remembered (k)"),
    locality: z.number().min(1e-6).max(100).default(0.3).describe("smaller values favour the best of the archive (q)"),
    spread: factorKey(0.85, "width of the search around an archived portfolio (xi)"),
    repair: repairKey("rescale"),
  }),
  start(search, { archiveSize, locality, spread }) {
    const { count, size, random } = search;
    const chances = allocate(archiveSize);
    for (let place = 0; place < archiveSize; place++)
      chances[place] = Math.exp(-0.5 * (place / (locality * archiveSize)) ** 2);
    normalize(chances);

    let [archive, next] = [search.scatter(search.allocate(archiveSize)), search.allocate(archiveSize)];
    const ants = search.scatter();
    const [rankArchive, rankAnts] = [ranker(archiveSize), ranker(count)];
    const keepBest = () => {
      const [kept, found] = [rankArchive(archive.costs), rankAnts(ants.costs)];
      for (let place = 0, i = 0, j = 0; place < archiveSize; place++) {
        if (j < count && ants.costs[found[j]] < archive.costs[kept[i]]) search.copy(ants, found[j++], next, place);
        else search.copy(archive, kept[i++], next, place);
      }
      [archive, next] = [next, archive];
    };
    keepBest();

    const widths = allocate(archiveSize * size);
    const isMeasured = filled(archiveSize, 0);
    const measure = (guide: number) => {
      const { weights } = archive;
      for (let i = 0, at = guide * size; i < size; i++, at++) {
        let distance = 0;
        for (let other = i; other < weights.length; other += size) distance += Math.abs(weights[other] - weights[at]);
        widths[at] = (spread * distance) / (archiveSize - 1);
      }
      isMeasured[guide] = 1;
    };
    return () => {
      isMeasured.fill(0);
      for (let ant = 0; ant < count; ant++) {
        let guide = 0;
        for (let draw = random.uniform(); guide < archiveSize - 1 && draw >= chances[guide]; ) draw -= chances[guide++];
        if (isMeasured[guide] === 0) measure(guide);
        for (let i = 0, at = guide * size; i < size; i++, at++) {
          ants.weights[ant * size + i] = archive.weights[at] + widths[at] * random.normal();
        }
      }
      search.evaluate(ants);
      keepBest();
    };
  },
});
