// Follows each guide from top to bottom. Every paragraph of a text block must be in what the commands before it print.
import { readdirSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { cluster, hasRedis } from "./queue/redis.js";
import { runCli, tempFile, tempFolder } from "./support/cli.js";

it.for(readdirSync("docs/guides"))("%s prints what it shows", async (name, context) => {
  const page = readFileSync(`docs/guides/${name}`, "utf8").replaceAll("\r\n", "\n");
  const needsRedis = page.includes("--queue redis://HOST");
  context.skip(needsRedis && !hasRedis, "it needs redis-server");
  const queue = needsRedis && (await cluster(context));
  const cwd = tempFolder();
  let [printed, compared] = ["", 0];
  for (const [, language, file, code] of page.matchAll(/^```(\w*) ?(\S*)\n(.*?)\n```$/gms)) {
    if (file) tempFile(file, `${code}\n`, cwd);
    if (language === "text") {
      for (const paragraph of code.split("\n\n")) expect(printed).toContain(paragraph);
      compared++;
    }
    if (language !== "sh") continue;
    printed = "";
    for (const line of code.split("\n")) {
      const [, ...args] = line.replace("redis://HOST", queue.url).split(" ");
      if (args[0] === "worker") await queue.startWorker(...args.slice(1));
      else {
        const { code: exitCode, stdout, stderr } = await runCli(args, { cwd });
        expect(exitCode, stderr).toBe(0);
        printed += stdout + stderr;
      }
    }
  }
  expect(compared).toBeGreaterThanOrEqual(3);
});
