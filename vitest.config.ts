import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

export default defineConfig({
  resolve: { alias: { "walkfolio/strategy": fileURLToPath(new URL("src/strategy.ts", import.meta.url)) } },
  // The limits only catch hangs: many tests start the built command, which is slow on a busy machine.
  test: {
    include: ["test/**/*.test.ts"],
    env: { WALKFOLIO_CHECK_MEMORY: "1" },
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: Math.min(8, availableParallelism()),
  },
});
