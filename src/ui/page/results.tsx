import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { drawResult } from "../../report/html/page/draw.js";
import { destroyPlots } from "../../report/html/page/plot.js";
import type { Draft, RunView, Variant } from "../protocol.js";
import { describeTried } from "../tried.js";
import { tickersIn } from "./starting-points.js";

/** The report's markup, in which the server has escaped all text. Charts further down are drawn as they come near. */
export function Report({ html, isStale, isRunning }: { html: string; isStale: boolean; isRunning: boolean }) {
  const frame = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    if (frame.current) frame.current.innerHTML = html;
    const waiting = new Map<Element, () => void>();
    const observer = new IntersectionObserver(
      (entries) => {
        for (const { target, isIntersecting } of entries) {
          if (!isIntersecting) continue;
          observer.unobserve(target);
          waiting.get(target)?.();
        }
      },
      { rootMargin: "300px" },
    );
    drawResult((chart, draw) => {
      waiting.set(chart, draw);
      observer.observe(chart);
    });
    return () => {
      observer.disconnect();
      destroyPlots();
    };
  }, [html]);
  return <div ref={frame} id="report" inert={isStale} aria-busy={isRunning} />;
}

/** The count is kept by data source, and outlives a reload. */
export function Tried({ draft, view }: { draft: Draft; view: RunView }) {
  const names = draft.source === "demo" ? [] : draft.source === "tickers" ? tickersIn(draft) : draft.files;
  const key = `walkfolio.tried ${JSON.stringify([...new Set(names)].sort())}`;
  // A view is counted once, under the source that it was made from.
  const sentence = useMemo(() => {
    const before: Variant[] = JSON.parse(sessionStorage.getItem(key) ?? "[]");
    const all = [...new Map([...before, ...view.variants].map((variant) => [variant.id, variant])).values()];
    sessionStorage.setItem(key, JSON.stringify(all));
    return describeTried(all, view.variants[0]?.riskFree);
  }, [view]);
  return <p class="tried">{sentence}</p>;
}
