import { aco } from "./ant-colony.js";
import { bat, batMutation } from "./bat.js";
import { de, deAdaptive } from "./differential-evolution.js";
import { ga } from "./genetic.js";
import { gaPso } from "./genetic-swarm.js";
import { pso, psoConstriction, psoMutation } from "./particle-swarm.js";
import { randomSearch } from "./random-search.js";

export const METAHEURISTICS = {
  pso,
  "pso-mutation": psoMutation,
  "pso-constriction": psoConstriction,
  de,
  "de-adaptive": deAdaptive,
  ga,
  "ga-pso": gaPso,
  aco,
  bat,
  "bat-mutation": batMutation,
  random: randomSearch,
};
