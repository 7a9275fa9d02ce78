import { execFile } from "node:child_process";
import { chmodSync, chownSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { loadCachedPrices } from "../../../src/data/cache/load-prices.js";
import { CLI, runCli, tempFile, tempFolder } from "../../support/cli.js";
import { type StandIn, stock, useYahoo } from "../../support/yahoo-server.js";
import { PATIENT, STUDY, workplace } from "../runs/support.js";

let yahoo: StandIn;
useYahoo((started) => {
  yahoo = started;
  yahoo.stocks.set(
    "A",
    stock({ length: 5, shown: 4, accounts: { "2020-12-31": { NetIncome: 1, StockholdersEquity: 2 } } }),
  );
});

test("the JSON of data fetch and data refresh keeps its fields", async () => {
  const db = join(tempFolder(), "w.db");
  const json = async (...args) => JSON.parse((await runCli(["data", ...args, "--json", "--db", db], yahoo)).stdout);
  yahoo.stocks.get("A").closes[1] = 0;
  expect(await json("fetch", "A", "NOPE", "--fundamentals")).toEqual({
    schemaVersion: 1,
    symbols: [
      { symbol: "A", status: "new", newBars: 3, error: null },
      { symbol: "NOPE", status: "failed", newBars: 0, error: expect.any(String) },
    ],
    fundamentals: [{ symbol: "A", periods: 1, error: null }],
    warnings: [{ code: "dropped-close", message: expect.any(String) }],
  });
  yahoo.stocks.get("A").shown = 5;
  expect(await json("refresh", "--full")).toEqual({
    schemaVersion: 1,
    symbols: [{ symbol: "A", status: "extended", newBars: 1, error: null }],
    fundamentals: [{ symbol: "A", periods: 1, error: null }],
    warnings: [],
  });
});

test("data import keeps a file's opens and volumes", async () => {
  const { run, folder, db } = workplace();
  tempFile(
    "X.csv",
    "Date,Open,High,Low,Close,Adj Close,Volume\n2021-01-04,8,11,7,10,5,3\n2021-01-05,9,13,8,12,6,0",
    folder,
  );
  expect((await run(["data", "import", "X.csv"])).code).toBe(0);
  const { panel } = await loadCachedPrices({ db, fields: ["opens", "dollarVolumes"] });
  expect([...panel.opens, ...panel.dollarVolumes]).toEqual([4, 4.5, 30, 0]);
});

test.skipIf(process.platform === "win32").each(["600", "664"])(
  "an overwritten file keeps its mode %s",
  async (mode) => {
    const { run, folder } = workplace();
    const path = tempFile("old.csv", "old", folder);
    chmodSync(path, mode);
    if (process.getuid() === 0) chownSync(path, 1234, 5678);
    const { uid, gid, mode: bits } = statSync(path);
    await run(["data", "import", "prices.csv"]);
    await run(["data", "export", path]);
    expect(readFileSync(path, "utf8")).toMatch(/^Date,/);
    expect(statSync(path)).toMatchObject({ uid, gid, mode: bits });
  },
);

const canLimit = process.platform === "linux" && process.allowedNodeEnvironmentFlags.has("--disable-wasm-trap-handler");

describe.skipIf(!canLimit)("under ulimit -v", () => {
  function limited(gigabytes, command, { folder, db }) {
    const script = `ulimit -v ${gigabytes * 2 ** 20}; exec "$0" "$1" ${command}`;
    const env = { ...process.env, ...yahoo.env, WALKFOLIO_DB: db, WALKFOLIO_QUEUE: "" };
    const started = {};
    started.done = new Promise((resolve) => {
      started.child = execFile(
        "bash",
        ["-c", script, process.execPath, CLI],
        { cwd: folder, env },
        (error, stdout, stderr) => resolve({ code: error?.code ?? 0, stdout, stderr }),
      );
    });
    return started;
  }

  test.each([3, 8, 24])("of %d GB, a study on many threads gives the usual result", async (gigabytes) => {
    const place = workplace();
    const args = [
      "backtest",
      ...STUDY,
      ..."--rebalance 5 --strategy min-cvar --workers 16 --no-save --json".split(" "),
    ];
    const { code, stdout, stderr } = await limited(gigabytes, args.join(" "), place).done;
    expect([code, stdout], stderr).toEqual([0, (await place.run(args)).stdout]);
  });

  test("a fetch works, an inherited descriptor is read, and the exit code comes through", async () => {
    const place = workplace();
    expect((await limited(8, "data fetch A", place).done).code).toBe(0);
    expect(await limited(8, "data check --prices /dev/fd/5 5<prices.csv", place).done).toMatchObject({ code: 0 });
    expect((await limited(8, "data fetch", place).done).code).toBe(2);
  });

  test.each(["SIGTERM", "SIGKILL"])("%s stops the command", async (signal) => {
    yahoo.intercept = () => "hang";
    const { child, done } = limited(8, "data fetch A", workplace());
    await vi.waitUntil(() => yahoo.requests.length > 0, PATIENT);
    child.kill(signal);
    expect((await done).stderr).toMatch(/^Stopped/);
  });
});
