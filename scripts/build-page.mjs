// Bundles the report's browser code and styles, with uPlot, into the two files that every page inlines.
import { readFileSync } from "node:fs";
import { build } from "esbuild";

export async function buildPage() {
  const notice = `/*! This page includes uPlot.\n\n${readFileSync("node_modules/uplot/LICENSE", "utf8").trim()}\n*/`;
  await build({
    entryPoints: [
      { in: "src/report/html/page/main.ts", out: "page" },
      { in: "src/report/html/page/page.css", out: "page" },
    ],
    outdir: "dist",
    bundle: true,
    minify: true,
    format: "iife",
    target: ["chrome100", "firefox100", "safari15"],
    // A browser hashes a script after turning CRLF into LF, and the content security policy holds that hash.
    banner: { js: notice.replaceAll("\r", "") },
    logLevel: "warning",
  });
}
