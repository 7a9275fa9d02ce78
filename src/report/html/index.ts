// A run as one self-contained page.
import { createHash } from "node:crypto";
import { readTextFile } from "../../common/files.js";
import { packagePath } from "../../common/package.js";
import { count } from "../../common/text.js";
import type { Run } from "../../study/run.js";
import { outcomeHeadline, sharpeHeadline, weightyWarnings } from "../answer.js";
import { SIMULATED_NOTICE } from "../sentences.js";
import { standInNotice } from "../stand-ins.js";
import { aboutSection, warningsSection } from "./about.js";
import { backtestPage } from "./backtest/index.js";
import { frontierPage } from "./frontier.js";
import { html, Markup } from "./markup.js";
import { optimizePage } from "./optimize/index.js";
import { type Fold, type Page, type Section, warningList } from "./parts.js";
import { standInsSection } from "./stand-ins.js";
import { sweepPage } from "./sweep/index.js";

export function renderPage(run: Run): string {
  const page = pageOf(run);
  const title = String(run.config.title ?? page.title);
  const [script, style] = ["page.js", "page.css"].map((name) => readTextFile(packagePath("dist", name)));
  return html`<!doctype html>
    <html lang="en">
    <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${new Markup(policyFor(script, style))}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <link rel="icon" href="data:,">
    <title>${title}${run.data.isSimulated && " (simulated data)"} · walkfolio</title>
    <style>${new Markup(style)}</style>
    </head>
    <body>
    <header>
      <p class="brand">walkfolio <span>${run.kind}</span></p>
      <h1>${title}</h1>
      <noscript><p class="notice">The charts need JavaScript. The tables are complete without it.</p></noscript>
    </header>
    <main>
      ${renderBody(run, page)}
    </main>
    <footer>Made by walkfolio ${run.version}. Past results do not promise future ones.</footer>
    <script>${new Markup(script)}</script>
    </body>
    </html>\n`.text;
}

/** The body alone, for `walkfolio ui`. That has its own section on what to buy. */
export function renderResult(run: Run): string {
  const page = pageOf(run);
  return renderBody(run, { ...page, folds: page.folds?.filter(({ id }) => id !== "buy") }).text;
}

function renderBody(run: Run, { summary, verdict, sections, closing, folds = [] }: Page): Markup {
  const [headline, ...sentences] = verdict.filter(Boolean);
  const standIns = standInsSection(run.data);
  const warnings = run.warnings.length > 0 ? count(run.warnings.length, "warning") : "Assets left out";
  const all: Fold[] = [
    ...folds,
    { id: "proxies", title: "Proxies and synthetic funds", sections: [standIns] },
    { id: "cautions", title: warnings, sections: [warningsSection(run)] },
    { id: "record", title: "About this run", sections: [aboutSection(run)] },
  ];
  // A backtest has them beside its table.
  const weighty = run.kind === "backtest" ? [] : weightyWarnings(run.warnings);
  return html`<p class="summary">${summary}</p>
    ${run.data.isSimulated && html`<p class="notice">${SIMULATED_NOTICE}</p>`}
    ${standIns && html`<p class="notice">${standInNotice(run.data)}</p>`}
    <div class="verdict">
      <h2 class="headline">${headline}</h2>
      ${sentences.map((sentence) => html`<p>${sentence}</p>`)}
    </div>
    ${weighty.length > 0 && warningList(weighty.map(({ message }) => message))}
    ${sections.map((section) => section && renderSection(section))}
    ${closing && html`<p class="closing">${closing}</p>`}
    ${all.map(renderFold)}`;
}

function renderFold({ id, title, sections }: Fold): Markup | false {
  const shown = sections.filter((section) => section !== false);
  // A lone section needs no heading besides the fold's.
  const body = shown.map((section) => renderSection(shown.length > 1 ? section : { ...section, title: undefined }));
  return (
    shown.length > 0 && html`<details class="fold" id="${id}"><summary><h2>${title}</h2></summary>${body}</details>\n`
  );
}

function renderSection({ id, title, body }: Section): Markup {
  return html`<section id="${id}">${title && html`<h2>${title}</h2>`}${body}</section>\n`;
}

export function headlineOf(run: Run): string {
  return run.kind === "backtest"
    ? (outcomeHeadline(run.strategies) ?? sharpeHeadline(run.strategies))
    : pageOf(run).verdict[0];
}

function pageOf(run: Run): Page {
  switch (run.kind) {
    case "backtest":
      return backtestPage(run);
    case "optimize":
      return optimizePage(run);
    case "frontier":
      return frontierPage(run);
    case "sweep":
      return sweepPage(run);
  }
}

/** Nothing may be fetched, and only the page's own script and style apply. The empty icon saves a request for one. */
export function policyFor(script: string, style: string): string {
  const hashOf = (text: string) => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
  const allowed = `script-src ${hashOf(script)}; style-src ${hashOf(style)}; img-src data:`;
  return `default-src 'none'; ${allowed}; base-uri 'none'; form-action 'none'`;
}
