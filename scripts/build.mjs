// Builds dist/: the WebAssembly kernels, the bundles, the type declarations and the JSON Schema of configs.
// `--quick` leaves out the last two.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import asc from "assemblyscript/asc";
import { buildPages } from "./build-page.mjs";
import { bundleLibrary, bundleProgram, saveBytecode } from "./bundle.mjs";
import { configSchema } from "./config-schema.mjs";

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

function writeDeclarations() {
  const tsc = join("node_modules", "typescript", "bin", "tsc");
  execFileSync(process.execPath, [tsc, "--declaration", "--emitDeclarationOnly", "--outDir", "dist/types"], {
    stdio: "inherit",
  });
}

rmSync("dist", { recursive: true, force: true });
await compileKernels();
await bundleLibrary();
await bundleProgram();
await buildPages();
writeBuildId();
saveBytecode();
if (!process.argv.includes("--quick")) {
  writeDeclarations();
  writeFileSync("dist/config.schema.json", JSON.stringify(await configSchema(), null, 2));
}
