import type { Assets } from "../estimate/assets.js";
import type { SelectionStep } from "./keys.js";
import {
  andersonDarling,
  type ClusterReport,
  complete,
  momentum,
  positiveMean,
  type Screen,
  type ScreenContext,
  sharpe,
} from "./screens.js";

const SCREENS: Record<SelectionStep, () => Screen | Promise<Screen>> = {
  complete: () => complete,
  "positive-mean": () => positiveMean,
  "anderson-darling": () => andersonDarling,
  momentum: () => momentum,
  sharpe: () => sharpe,
  cluster: async () => (await import("./cluster-screen.js")).cluster,
};

export interface Selection {
  assets: Assets;
  /** Their positions among the eligible assets; missing when there are no steps. */
  kept?: number[];
  clustering?: ClusterReport;
}

/** A function that runs the `select` steps in order, each on what the one before left. */
export async function prepareSelection(
  keys: ScreenContext["keys"],
): Promise<(eligible: Assets, context: Omit<ScreenContext, "keys">) => Selection> {
  const screens = await Promise.all(keys.select.map((step) => SCREENS[step]()));
  return (eligible, context) => {
    let selection: Selection = { assets: eligible };
    for (const screen of screens) {
      const { assets, kept: before } = selection;
      if (assets.symbols.length === 0) break;
      const { kept, clustering = selection.clustering } = screen(assets, { ...context, keys });
      selection = { assets: assets.subset(kept), kept: before ? kept.map((i) => before[i]) : kept, clustering };
    }
    return selection;
  };
}
