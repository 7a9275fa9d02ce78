import type uPlot from "uplot";

export interface Tip {
  title: string;
  rows: { name: string; value: string; colour?: string }[];
}

const MOST_ROWS = 16;
const GAP = 14;

export function attachTooltip(frame: HTMLElement, tipOf: (plot: uPlot) => Tip | undefined): uPlot.Plugin {
  const box = element("div", "");
  box.className = "tip";
  box.hidden = true;
  frame.append(box);
  const setCursor = (plot: uPlot) => {
    const { left = -1, top = -1 } = plot.cursor;
    // Charts that follow another's cursor show only its line.
    const tip = left >= 0 && plot.over.matches(":hover") ? tipOf(plot) : undefined;
    box.hidden = tip === undefined;
    if (tip === undefined) return;
    const hidden = tip.rows.length - MOST_ROWS;
    const rows = hidden > 1 ? [...tip.rows.slice(0, MOST_ROWS), { name: `${hidden} more`, value: "" }] : tip.rows;
    box.replaceChildren(element("b", tip.title), ...rows.map(rowOf));
    const x = plot.over.offsetLeft + left;
    const fitsRight = x + GAP + box.offsetWidth <= frame.clientWidth;
    box.style.left = `${Math.max(0, fitsRight ? x + GAP : x - GAP - box.offsetWidth)}px`;
    box.style.top = `${Math.max(0, Math.min(top, frame.clientHeight - box.offsetHeight))}px`;
  };
  return { hooks: { setCursor } };
}

function rowOf({ name, value, colour }: Tip["rows"][number]): HTMLElement {
  const row = element("div", "");
  if (colour) row.appendChild(element("i", "")).style.background = colour;
  row.append(element("span", name), element("output", value));
  return row;
}

function element(tag: string, text: string): HTMLElement {
  return Object.assign(document.createElement(tag), { textContent: text });
}
