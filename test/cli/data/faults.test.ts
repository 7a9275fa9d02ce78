import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { chmodSync, copyFileSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { text } from "node:stream/consumers";
import { describe, expect, test, vi } from "vitest";
import { loadCachedPrices } from "../../../src/data/cache/load-prices.js";
import { refreshCache } from "../../../src/data/cache/refresh.js";
import { withDatabase } from "../../../src/data/store/database.js";
import { readHistory } from "../../../src/data/store/history.js";
import { readSymbols } from "../../../src/data/store/symbols.js";
import { CLI, runCli, startCli, tempFile, tempFolder } from "../../support/cli.js";
import { stock, useYahoo, weekdays } from "../../support/yahoo-server.js";

let [yahoo, db] = [];
useYahoo((started) => {
  yahoo = started;
  db = join(tempFolder(), "w.db");
});

/** Caches some stocks, then gives each a split and new days. */
async function cacheThenSplit(howMany, length) {
  for (let seed = 0; seed < howMany; seed++) {
    yahoo.stocks.set(`S${seed}`, stock({ seed, start: "2001-01-01", length, shown: length - 5 }));
  }
  await loadCachedPrices({ db, symbols: [...yahoo.stocks.keys()] });
  for (const listed of yahoo.stocks.values())
    Object.assign(listed, { shown: length, splits: { [listed.dates.at(-2)]: 2 } });
}

/** Everything stored for each symbol, as text. */
const contentsOf = (path) =>
  withDatabase(path, { verify: true }, (store) =>
    store.read((opened) =>
      [...readSymbols(opened).values()].map(({ symbol, bars, lastDate }) =>
        JSON.stringify([symbol, bars, lastDate, readHistory(opened, symbol)]),
      ),
    ),
  );

function copyOf(path) {
  const copy = join(tempFolder(), "w.db");
  copyFileSync(path, copy);
  return copy;
}

const csvOf = (symbol, length) =>
  `Date,${symbol}\n${weekdays("1950-01-02", length)
    .map((date) => `${date},10\n`)
    .join("")}`;

test("SIGKILL during a refresh, 50 times, leaves every symbol wholly old or wholly new", {
  timeout: 600_000,
}, async () => {
  await cacheThenSplit(12, 600);
  const [old, finished] = [await contentsOf(db), copyOf(db)];
  await refreshCache(finished, [], false);
  const fresh = await contentsOf(finished);
  expect(fresh.filter((text, i) => text === old[i])).toEqual([]);

  // Each run has its own path on the server, so that two can be under way at once.
  const runs = new Map();
  yahoo.intercept = ({ path }) => runs.get(path.split("/")[1])?.();
  const killOnce = async (round) => {
    const copy = copyOf(db);
    const env = { WALKFOLIO_YAHOO_URL: `${yahoo.url}/${round}` };
    const { child, done } = startCli(["data", "refresh", "--db", copy], { env });
    let requests = 0;
    runs.set(String(round), () => {
      if (++requests === 7 + (round % 16)) setTimeout(() => child.kill("SIGKILL"), round % 7);
      // The last reply never comes, so the refresh cannot finish before it is killed.
      return requests === 24 ? "hang" : undefined;
    });
    expect((await done).signal).toBe("SIGKILL");
    const states = (await contentsOf(copy)).map((text, i) => [old[i], fresh[i]].indexOf(text));
    expect(states).toHaveLength(12);
    expect(states).not.toContain(-1);
    return { copy, mixed: states.includes(0) && states.includes(1) };
  };
  const results = [];
  for (let round = 0; round < 50; round += 2)
    results.push(...(await Promise.all([killOnce(round), killOnce(round + 1)])));
  expect(results.filter(({ mixed }) => mixed).length).toBeGreaterThan(25);

  await refreshCache(results[5].copy, [], false);
  expect(await contentsOf(results[5].copy)).toEqual(fresh);
});

test("processes that start at once on a new database all succeed", async () => {
  const symbols = ["A", "B", "C", "D", "E", "F"];
  const runs = symbols.map((symbol) => runCli(["data", "import", tempFile("p.csv", csvOf(symbol, 3)), "--db", db]));
  expect((await Promise.all(runs)).map(({ code, stderr }) => [code, stderr])).toEqual(Array(6).fill([0, ""]));
  expect((await loadCachedPrices({ db })).panel.symbols.toSorted()).toEqual(symbols);
});

describe.skipIf(process.platform === "win32")("on POSIX", () => {
  test("Ctrl-C during a fetch says so, and keeps the finished symbols", async () => {
    for (const symbol of "ABCDE") yahoo.stocks.set(symbol, stock());
    yahoo.intercept = ({ symbol }) => (symbol === "A" ? undefined : "hang");
    const { child, done } = startCli(["data", "fetch", ..."ABCDE", "--db", db], { env: yahoo.env });
    await vi.waitUntil(() => yahoo.requests.length === 5, { timeout: 60_000 });
    child.kill("SIGINT");
    expect(await done).toMatchObject({
      code: 130,
      stdout: "",
      stderr: expect.stringMatching(/^Stopped\. .*saved.*\n$/),
    });
    expect((await loadCachedPrices({ db })).panel.symbols).toEqual(["A"]);
  });

  test("Ctrl-C during an import stores nothing", async () => {
    const child = spawn(process.execPath, [CLI, "data", "import", "-", "--db", db]);
    // More than a pipe holds, so the write ends only once the command is reading.
    await new Promise((resolve) => child.stdin.on("error", () => {}).write(csvOf("A", 40_000), resolve));
    child.kill("SIGINT");
    const [stderr, [code]] = await Promise.all([text(child.stderr), once(child, "exit")]);
    expect([code, stderr, existsSync(db)]).toEqual([130, "Stopped. Nothing was imported.\n", false]);
  });

  test("a write that the disk refuses gives one line and loses nothing", async () => {
    await cacheThenSplit(2, 50);
    const before = await contentsOf(db);
    const command = [process.execPath, CLI, "data", "import", tempFile("p.csv", csvOf("BIG", 25_000)), "--db", db];
    const { status, stderr } = spawnSync("sh", ["-c", 'ulimit -f 200; exec "$@"', "sh", ...command], {
      encoding: "utf8",
    });
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^error: The database .* disk .* kept.*\n$/)]);
    expect(await contentsOf(db)).toEqual(before);
  });

  test("a database in a read-only folder can be read, and a write says why it fails", async ({ skip }) => {
    // Permissions do not bind root.
    const user = process.getuid() === 0 ? { uid: 65_534, gid: 65_534 } : {};
    const run = (...args) => spawnSync(process.execPath, [CLI, "data", ...args], { ...user, encoding: "utf8" });
    await cacheThenSplit(2, 50);
    const [folder, before] = [dirname(db), readFileSync(db)];
    chmodSync(dirname(folder), 0o755);
    chmodSync(folder, 0o555);
    try {
      if (spawnSync(process.execPath, [CLI, "--version"], user).status !== 0) skip("no other user can run the build");
      expect(run("export", "--db", db).stdout).toMatch(/^Date,S0,S1\n2001-01-01,/);
      expect(run("remove", "S0", "--db", db)).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(/read-only.*\n$/),
      });
      expect(readdirSync(folder)).toEqual(["w.db"]);
      expect(readFileSync(db).equals(before)).toBe(true);
    } finally {
      chmodSync(folder, 0o755);
    }
  });
});
