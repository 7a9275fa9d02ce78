// Bundles the browser code and styles of the report and of `walkfolio ui`, each into two files that its page inlines.
import { readFileSync } from "node:fs";
import { build } from "esbuild";

export async function buildPages() {
  await buildPage("page", ["src/report/html/page/main.ts", "src/report/html/page/page.css"], ["uPlot"]);
  await buildPage("ui", ["src/ui/page/main.tsx", "src/ui/page/ui.css"], ["uPlot", "Preact"]);
}

async function buildPage(out, entries, libraries) {
  const licences = libraries.map(
    (name) => `${name}\n\n${readFileSync(`node_modules/${name.toLowerCase()}/LICENSE`, "utf8").trim()}`,
  );
  const notice = `/*! This page includes:\n\n${licences.join("\n\n")}\n*/`;
  await build({
    entryPoints: entries.map((entry) => ({ in: entry, out })),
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
