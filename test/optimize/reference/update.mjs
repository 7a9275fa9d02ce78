// Writes answers.json anew, after a change to random-problems.ts: node test/optimize/reference/update.mjs [COUNT]
// It needs a Python with NumPy, SciPy and CVXOPT, which PYTHON may name.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { createJiti } from "jiti";

const near = (path) => fileURLToPath(new URL(path, import.meta.url));
const jiti = createJiti(import.meta.url, { alias: { "walkfolio/strategy": near("../../../src/strategy.ts") } });
const { randomProblem } = await jiti.import("../random-problems.ts");
const problems = Array.from({ length: Number(process.argv[2] ?? 600) }, (_, seed) => randomProblem(seed));
const answers = execFileSync(process.env.PYTHON ?? "python3", [near("solve.py")], { input: JSON.stringify(problems) });
writeFileSync(near("answers.json"), answers);
