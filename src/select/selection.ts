import * as z from "zod";
import type { OnDemand } from "../common/on-demand.js";
import { plusList } from "../common/options.js";
import { keysOfStages, librariesOf, namesOfStages, pickKeys, type ValuesOf } from "../common/stage.js";
import type { Assets } from "../estimate/assets.js";
import { cluster } from "./cluster-screen.js";
import {
  andersonDarling,
  type ClusterReport,
  complete,
  momentum,
  positiveMean,
  type ScreenContext,
  type SelectionStep,
  sharpe,
} from "./screens.js";

export const SELECTION_STEPS = {
  complete,
  "positive-mean": positiveMean,
  "anderson-darling": andersonDarling,
  momentum,
  sharpe,
  cluster,
};

const names = namesOfStages(SELECTION_STEPS);

export const selectionKeys = {
  select: plusList(z.enum(names))
    .default([])
    .describe(`steps that narrow the assets, in order: ${names.join(", ")}`),
  ...keysOfStages(SELECTION_STEPS),
};

export interface Selection {
  assets: Assets;
  /** Their positions among the eligible assets; missing when there are no steps. */
  kept?: number[];
  clustering?: ClusterReport;
}

export interface Selector {
  /** Runs the `select` steps in order, each on what the one before left. */
  select(eligible: Assets, context: Omit<ScreenContext, "keys">): Selection;
  seconds(assets: number, bars: number): number;
  libraries: OnDemand[];
}

export function prepareSelector(keys: ValuesOf<typeof selectionKeys> & ScreenContext["keys"]): Selector {
  const steps = keys.select.map((name): SelectionStep => SELECTION_STEPS[name]);
  const screens = steps.map((step) => step.prepare(pickKeys(step.keys, keys)));
  return {
    libraries: librariesOf(steps, keys),
    seconds: (assets, bars) => steps.reduce((total, step) => total + (step.seconds?.(assets, bars) ?? 0), 0),
    select(eligible, context) {
      let selection: Selection = { assets: eligible };
      for (const screen of screens) {
        const { assets, kept: before } = selection;
        if (assets.symbols.length === 0) break;
        const { kept, clustering = selection.clustering } = screen(assets, { ...context, keys });
        selection = { assets: assets.subset(kept), kept: before ? kept.map((i) => before[i]) : kept, clustering };
      }
      return selection;
    },
  };
}
