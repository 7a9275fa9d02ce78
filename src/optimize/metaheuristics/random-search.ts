import { defineMetaheuristic, repairKey } from "./search.js";

export const randomSearch = defineMetaheuristic({
  description: "fresh random portfolios in every iteration: the floor that a search should beat",
  keys: () => ({ repair: repairKey("project") }),
  start(search) {
    const population = search.scatter();
    return () => search.scatter(population);
  },
});
