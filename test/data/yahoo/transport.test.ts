import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { InputError } from "../../../src/common/errors.js";
import { fetchPrices } from "../../../src/data/cache/fetch.js";
import { RETRY_POLICY } from "../../../src/data/net/transport.js";
import { openClients } from "../../../src/data/providers/clients.js";
import { withDatabase } from "../../../src/data/store/database.js";
import { tempFolder } from "../../support/cli.js";
import { type StandIn, stock, useYahoo } from "../../support/yahoo-server.js";

let yahoo: StandIn;
useYahoo((started) => {
  yahoo = started;
});

/** Fetches S0, S1 and so on, and gives each one's error or null. */
async function errorsOf(howMany, policy = {}) {
  const symbols = Array.from({ length: howMany }, (_, i) => `S${i}`);
  for (const symbol of symbols) yahoo.stocks.set(symbol, stock({ length: 5 }));
  const client = openClients({ ...RETRY_POLICY, backoffMs: 1, ...policy });
  const { outcomes } = await withDatabase(join(tempFolder(), "w.db"), {}, (store) =>
    fetchPrices(store, client, symbols, {}),
  );
  return outcomes.map(({ error }) => error);
}

const replyFirst = (...replies) => {
  yahoo.intercept = () => replies.shift();
};
const gaps = () => yahoo.requests.slice(1).map(({ at }, i) => at - yahoo.requests[i].at);

test.each([
  ["429", { status: 429, body: "Too Many Requests" }],
  ["503", { status: 503 }],
  ["a web page", { body: "<html>Will be right back</html>" }],
  ["cut-off JSON", { body: '{"chart":{"res' }],
  ["a dropped connection", "reset"],
])("%s is tried again", async (_, reply) => {
  replyFirst(reply);
  expect(await errorsOf(1)).toEqual([null]);
  expect(yahoo.requests).toHaveLength(2);
});

test("a time-out is tried again", async () => {
  replyFirst("hang");
  expect(await errorsOf(1, { timeoutMs: 1500 })).toEqual([null]);
  expect(yahoo.requests.length).toBeGreaterThan(1);
});

test("the pauses double, and are spread at random", async () => {
  vi.spyOn(Math, "random").mockReturnValue(0.99);
  replyFirst({ status: 500 }, { status: 500 }, { status: 500 });
  expect(await errorsOf(1, { backoffMs: 40 })).toEqual([null]);
  expect(gaps()).toHaveLength(3);
  for (const [i, gap] of gaps().entries()) expect(gap).toBeGreaterThan(40 * 2 ** i * 1.4);
});

test.each([
  ["seconds", () => "1"],
  ["a date", () => new Date(Date.now() + 2000).toUTCString()],
])("Retry-After in %s is honoured", async (_, header) => {
  yahoo.intercept = () =>
    yahoo.requests.length === 1 ? { status: 429, headers: { "retry-after": header() } } : undefined;
  expect(await errorsOf(1)).toEqual([null]);
  expect(gaps()[0]).toBeGreaterThanOrEqual(990);
});

test("a long Retry-After ends the run at once", async () => {
  yahoo.intercept = () => ({ status: 429, headers: { "retry-after": "3600" } });
  expect(await errorsOf(30)).toEqual(Array(30).fill(expect.stringMatching(/HTTP 429.*pause of 3600 s/)));
  expect(yahoo.requests.length).toBeLessThanOrEqual(4);
});

test("a symbol that always fails uses up its attempts and stops no other", async () => {
  yahoo.intercept = ({ symbol }) => (symbol === "S1" ? { status: 500 } : undefined);
  expect(await errorsOf(3)).toEqual([
    null,
    expect.stringMatching(/^Yahoo answered HTTP 500; try again later.*--source tiingo/),
    null,
  ]);
  expect(yahoo.requests.filter(({ symbol }) => symbol === "S1")).toHaveLength(4);
});

test("a server that fails everything gets a bounded number of requests", async () => {
  yahoo.intercept = () => ({ status: 502 });
  expect(await errorsOf(200)).not.toContain(null);
  expect(yahoo.requests.length).toBeLessThanOrEqual((8 + 3) * 4);
});

test("the time lost to retries is bounded", async () => {
  yahoo.intercept = () => (yahoo.requests.length % 2 ? { status: 502 } : undefined);
  expect((await errorsOf(100, { backoffMs: 20, budgetMs: 100 })).at(-1)).toMatch(/HTTP 502/);
  expect(yahoo.requests.length).toBeLessThan(30);
});

test("a host that never answers is given up early", async () => {
  yahoo.intercept = () => "hang";
  expect(await errorsOf(100, { timeoutMs: 50 })).toEqual(Array(100).fill(expect.stringMatching(/did not answer/)));
  expect(yahoo.requests.length).toBeLessThanOrEqual(8);
});

test("a host that refuses connections is given up early", async () => {
  const fetch = vi.spyOn(globalThis, "fetch");
  await yahoo.close();
  expect(await errorsOf(100)).toEqual(Array(100).fill(expect.stringMatching(/ECONNREFUSED.*check the network/)));
  expect(fetch.mock.calls.length).toBeLessThanOrEqual(8);
});

test("few requests run at once", async () => {
  yahoo.intercept = () => sleep(30);
  expect(await errorsOf(16)).toEqual(Array(16).fill(null));
  expect(yahoo.mostAtOnce).toBeLessThanOrEqual(4);
});

test("WALKFOLIO_YAHOO_URL may have a path, for a proxy", async () => {
  vi.stubEnv("WALKFOLIO_YAHOO_URL", `${yahoo.url}/proxy/`);
  await errorsOf(1);
  expect(yahoo.requests.map(({ path }) => path)).toEqual(["/proxy/v8/finance/chart/S0"]);
});

test.each(["", "nonsense", "localhost:8080", "ftp://127.0.0.1", "http://me:secret@127.0.0.1", "http://127.0.0.1/?a"])(
  "WALKFOLIO_YAHOO_URL=%j is refused before any request",
  async (value) => {
    const fetch = vi.spyOn(globalThis, "fetch").mockRejectedValue(new Error("no request may be sent"));
    vi.stubEnv("WALKFOLIO_YAHOO_URL", value);
    const error = await errorsOf(1).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).not.toContain("secret");
    expect(fetch).not.toHaveBeenCalled();
  },
);
