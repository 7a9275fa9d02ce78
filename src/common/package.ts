import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

let root: string | undefined;

/** A path inside the installed package, whether this code runs from src/ or from the bundle. */
export function packagePath(...parts: string[]): string {
  if (root === undefined) {
    root = dirname(fileURLToPath(import.meta.url));
    while (!existsSync(join(root, "package.json")) && dirname(root) !== root) root = dirname(root);
  }
  return join(root, ...parts);
}

/** The examples in config/ can be named from any folder. */
export function orShippedExample(path: string): string {
  return /^config[\\/]/.test(path) && !existsSync(path) && existsSync(packagePath(path)) ? packagePath(path) : path;
}

export function packageVersion(): string {
  return (JSON.parse(readFileSync(packagePath("package.json"), "utf8")) as { version: string }).version;
}

/** The version with a hash of the built code, since two builds of one version may compute different figures. */
export function buildVersion(): string {
  return `${packageVersion()}+${readFileSync(packagePath("dist", "build-id.txt"), "utf8")}`;
}
