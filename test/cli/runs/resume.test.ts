import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { tempFile } from "../../support/cli";
import { gatedPlugin, PATIENT, priceFile, workplace } from "./support";

const SWEEP = "sweep --prices prices.csv --strategy gated.mjs --grid lookback=20,30,40,50 --workers 1 --json".split(
  " ",
);

/** A sweep that was killed in the third of its four cells. */
async function killedSweep() {
  const place = workplace();
  const { folder } = place;
  tempFile("gated.mjs", gatedPlugin(folder, 40), folder);
  const { child, done } = place.start(SWEEP);
  try {
    await vi.waitUntil(() => existsSync(join(folder, `waiting-${child.pid}`)), PATIENT);
  } finally {
    child.kill("SIGKILL");
  }
  await done;
  tempFile("go", "", folder);
  rmSync(join(folder, "seen"));
  return { ...place, seen: () => [...new Set(readFileSync(join(folder, "seen"), "utf8").trim().split("\n"))] };
}

test("a killed sweep does only what is left, ends with the same bytes, and clears its checkpoint", async () => {
  const { run, seen, sql } = await killedSweep();
  const resumed = await run(SWEEP);
  expect(resumed.stderr).toContain("Resuming: 2 of 4 trials were done.");
  expect(seen()).toEqual(["40", "50"]);
  expect(resumed.stdout).toBe((await run([...SWEEP, "--no-save"])).stdout);
  expect(sql("SELECT count(*) FROM sweep_checkpoints")).toEqual([0]);
});

test("equal sweeps at once all end with the same bytes", async () => {
  const { run, sql } = await killedSweep();
  const results = await Promise.all([run(SWEEP), run(SWEEP), run(SWEEP), run([...SWEEP, "--no-save"])]);
  expect(results.map(({ code }) => code)).toEqual([0, 0, 0, 0]);
  expect(new Set(results.map(({ stdout }) => stdout)).size).toBe(1);
  expect(sql("SELECT count(*) FROM sweep_checkpoints")).toEqual([0]);
});

test("a damaged part is done again", async () => {
  const { run, seen, sql } = await killedSweep();
  sql("UPDATE sweep_checkpoints SET trials = replace(trials, '1', '2') WHERE first_trial = 0");
  await run(SWEEP);
  expect(seen()).toEqual(["20", "40", "50"]);
});

test("other data, code or settings start afresh, and an old checkpoint is cleared", async () => {
  const { folder, run, sql } = await killedSweep();
  const expectFresh = async (...more) =>
    expect((await run([...SWEEP, ...more])).stderr).toMatch(/^(?!.*Resuming).*Saved/s);
  await expectFresh("--cost-bps", "1");
  await expectFresh("--time-limit", "90");
  tempFile("prices.csv", priceFile(120, 1), folder);
  await expectFresh();
  expect(sql("SELECT count(*) FROM sweep_checkpoints")).toEqual([2]);

  sql("UPDATE sweep_checkpoints SET saved_at = '2020-01-01T00:00:00.000Z'");
  tempFile("prices.csv", priceFile(), folder);
  tempFile("gated.mjs", gatedPlugin(folder, 41), folder);
  await expectFresh();
  expect(sql("SELECT count(*) FROM sweep_checkpoints")).toEqual([0]);
});

test("a plugin that is edited in mid-sweep stops it", async () => {
  const { folder, start } = workplace();
  tempFile("gated.mjs", gatedPlugin(folder, 40), folder);
  const { child, done } = start(SWEEP);
  await vi.waitUntil(() => existsSync(join(folder, `waiting-${child.pid}`)), PATIENT);
  tempFile("gated.mjs", gatedPlugin(folder, 41), folder);
  tempFile("go", "", folder);
  expect(await done).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringContaining("changed during the sweep"),
  });
});
