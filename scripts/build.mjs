// Builds dist/: the WebAssembly kernels, the bundles, the type declarations and the JSON Schema of configs.
// `--quick` leaves out the last two.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import asc from "assemblyscript/asc";
import { build } from "esbuild";
import { buildPage } from "./build-page.mjs";
import { configSchema } from "./config-schema.mjs";

const manifest = JSON.parse(readFileSync("package.json", "utf8"));

/** Every start needs these, and loading them file by file takes longer than a small backtest. */
const BUNDLED = ["commander", "zod", "fastest-levenshtein", "date-fns"];

/** The kernels are embedded in a module, so that the numerics read no files. */
async function compileKernels() {
  let binary;
  const memory = "--importMemory --noExportMemory --sharedMemory --initialMemory 1 --maximumMemory 65535";
  const flags = `--outFile kernels.wasm -O3 --noAssert --runtime stub --enable simd,threads ${memory}`;
  const { error, stderr } = await asc.main(["src/numerics/assembly/index.ts", ...flags.split(" ")], {
    writeFile: (_name, contents) => {
      binary = contents;
    },
  });
  if (error) throw new Error(`The kernels did not compile:\n${stderr}`);
  const source = `export const KERNEL_BYTES: string = "${Buffer.from(binary).toString("base64")}";\n`;
  writeFileSync("src/numerics/kernel-bytes.generated.ts", source);
}

async function bundle() {
  await build({
    entryPoints: {
      cli: "src/cli/main.ts",
      index: "src/index.ts",
      strategy: "src/strategy.ts",
      worker: "src/study/threads/worker.ts",
    },
    outdir: "dist",
    chunkNames: "chunks/[name]-[hash]",
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    target: "node20",
    external: Object.keys(manifest.dependencies).filter((name) => !BUNDLED.includes(name)),
    // Bundled CommonJS code calls require for Node's own modules.
    banner: {
      js: 'import{createRequire as __createRequire}from"node:module";const require=__createRequire(import.meta.url);',
    },
    logLevel: "warning",
  });
  writeFileSync("dist/cli.js", `#!/usr/bin/env node\n${readFileSync("dist/cli.js", "utf8")}`);
  chmodSync("dist/cli.js", 0o755);
}

/** Of the sources, so that it is the same on every machine. */
function writeBuildId() {
  const sources = ["src", "strategies"].flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => join(folder, name)),
  );
  const texts = sources
    .filter((path) => path.endsWith(".ts"))
    .map((path) => readFileSync(path, "utf8").replaceAll("\r\n", "\n"));
  writeFileSync("dist/build-id.txt", createHash("sha256").update(texts.sort().join("\0")).digest("hex").slice(0, 12));
}

function writeLicences() {
  const notices = BUNDLED.map((name) => {
    const folder = join("node_modules", name);
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name}\n\n${readFileSync(join(folder, file), "utf8")}`;
  });
  writeFileSync("dist/THIRD-PARTY-LICENSES.txt", notices.join("\n\n"));
}

function writeDeclarations() {
  const tsc = join("node_modules", "typescript", "bin", "tsc");
  execFileSync(process.execPath, [tsc, "--declaration", "--emitDeclarationOnly", "--outDir", "dist/types"], {
    stdio: "inherit",
  });
}

rmSync("dist", { recursive: true, force: true });
await compileKernels();
await bundle();
await buildPage();
writeBuildId();
writeLicences();
if (!process.argv.includes("--quick")) {
  writeDeclarations();
  writeFileSync("dist/config.schema.json", JSON.stringify(await configSchema(), null, 2));
}
