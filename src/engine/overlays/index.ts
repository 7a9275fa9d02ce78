import { keysOfStages } from "../../common/stage.js";
import type { Overlay } from "./overlay.js";

/** In the order in which they are applied. */
export const OVERLAYS: Record<string, Overlay> = {};

export const overlayKeys = keysOfStages(OVERLAYS);
