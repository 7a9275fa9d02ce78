import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { loadCachedPrices } from "../../../src/data/cache/load-prices.js";
import { parseSchedule } from "../../../src/data/cache/schedule.js";
import { startCli, tempFolder } from "../../support/cli.js";
import { type StandIn, stock, useYahoo } from "../../support/yahoo-server.js";

let yahoo: StandIn;
useYahoo((started) => {
  yahoo = started;
});

test("a schedule runs in its time zone", () => {
  const next = parseSchedule("30 18 * * 1-5", "Asia/Jakarta");
  expect(next(new Date("2021-01-08T11:29Z"))).toEqual(new Date("2021-01-08T11:30Z"));
  expect(next(new Date("2021-01-08T11:30Z"))).toEqual(new Date("2021-01-11T11:30Z"));
});

test.skipIf(process.platform === "win32")("rounds never overlap, outlive a failure and stop on SIGTERM", async () => {
  const db = join(tempFolder(), "w.db");
  const listed = stock({ shown: 80 });
  yahoo.stocks.set("A", listed);
  await loadCachedPrices({ db, symbols: ["A"] });
  listed.shown = 85;
  const rounds = [() => ({ status: 403 }), () => sleep(2200)];
  yahoo.intercept = () => (rounds.shift() ?? (() => "hang"))();

  const { child, done } = startCli(["data", "refresh", "--cron", "* * * * * *", "--db", db], { env: yahoo.env });
  onTestFinished(() => void child.kill("SIGKILL"));
  await vi.waitUntil(() => yahoo.requests.length >= 4, { timeout: 60_000 });
  child.kill("SIGTERM");
  const { code, stdout, stderr } = await done;
  expect([code, stdout, yahoo.mostAtOnce]).toEqual([0, "", 1]);
  expect(stderr).toMatch(/error: Could not fetch A: .*HTTP 403.*\n.*1 extended; 5 prices added.\nStopped.\n$/);
  expect((await loadCachedPrices({ db })).panel.dates).toHaveLength(85);
});
