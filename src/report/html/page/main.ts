// The report's script.
import { drawResult } from "./draw.js";

drawResult();

// Paper cannot be unfolded, so the monthly returns of every strategy are opened for it.
const months = [...document.querySelectorAll<HTMLDetailsElement>("#calendar details")];
let folded: HTMLDetailsElement[] = [];
addEventListener("beforeprint", () => {
  folded = months.filter(({ open }) => !open);
  for (const details of folded) details.open = true;
});
addEventListener("afterprint", () => {
  for (const details of folded) details.open = false;
});
