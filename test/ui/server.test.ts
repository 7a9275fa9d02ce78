import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { parseValue, quoteValue } from "../../src/config/spec.js";
import { REQUESTS } from "../../src/ui/requests.js";
import { describeTried } from "../../src/ui/tried.js";
import { runCli, tempFile, tempFolder } from "../support/cli.js";
import { csvOf, randomTable } from "../support/markets.js";
import { startUi } from "../support/ui.js";

const PRICES = csvOf(randomTable(1, { assets: 3, bars: 300 }));
const policy = (name, keys = {}) => ({ name, label: "", keys, weights: [] });
const draftWith = (change) => ({
  draft: { source: "demo", tickers: "", files: [], keys: {}, policies: [policy("ew")], ...change },
});

describe("the server", () => {
  it("answers only on loopback, to its token, its own host and its own origin", async () => {
    const { address, send } = await startUi();
    expect(address.hostname).toBe("127.0.0.1");
    const { status, headers } = await send("/");
    expect(status).toBe(200);
    expect(headers["content-security-policy"]).toMatch(
      /^default-src 'none'; script-src 'sha256-[^ ]+'; .*frame-ancestors 'none'/,
    );
    const wrong = [
      { authorization: "" },
      { authorization: "Bearer guess" },
      { host: `other.test:${address.port}` },
      { origin: "http://other.test" },
      { origin: "null" },
    ];
    const routes = [
      ["GET", "/"],
      ["GET", "/api/setup"],
      ["PUT", "/api/uploads/a.csv"],
      ...Object.keys(REQUESTS).map((name) => ["POST", `/api/${name}`]),
    ];
    for (const [method, path] of routes)
      for (const given of wrong) expect((await send(path, { method, headers: given })).status, path).toBe(403);
    const { stderr, code } = await runCli(["ui", "--no-open", "--port", address.port]);
    expect([code, stderr]).toEqual([2, expect.stringContaining("it is in use. Pass --port 0")]);
  });

  it("offers the remedy of an error, in a backtest and in a sweep", async () => {
    const { ask } = await startUi();
    const offersFor = async (change) => (await ask("run", draftWith(change))).fault.offers;
    expect(await offersFor({ keys: { horizon: "30" } })).toEqual([
      { key: "paths", value: "10000", title: "Resample the history" },
    ]);
    const early = { keys: { start: "1990-01-01", lookback: "20" } };
    const offers = await offersFor(early);
    expect(offers).toEqual([{ key: "start", value: expect.any(String), title: `Start on ${offers[0].value}` }]);
    expect(await offersFor({ ...early, kind: "sweep", grid: [["costBps", "0, 5"]] })).toEqual(offers);
    expect(await ask("run", draftWith({ keys: { ...early.keys, start: offers[0].value } }))).toHaveProperty("reply");
  });

  it("limits uploads and requests, and takes only plain file names", async () => {
    const { send } = await startUi();
    const put = async (name, headers = {}) =>
      (await send(`/api/uploads/${encodeURIComponent(name)}`, { method: "PUT", headers, body: "x" })).status;
    expect(await put("my prices (2).csv")).toBe(204);
    for (const name of ["../up.csv", "a/b.csv", "a\\b.csv", "-", ".hidden"]) expect(await put(name)).toBe(400);
    expect(await put("big.csv", { "content-length": "100000001" })).toBe(413);
    expect((await send("/api/run", { method: "POST", headers: { "content-length": "1000001" } })).status).toBe(413);
    expect(
      (await send("/api/run", { method: "POST", body: JSON.stringify({ ...draftWith({}), db: "x" }) })).status,
    ).toBe(400);
  });

  it("refuses every path, plugin, database and queue that a request names", async () => {
    const secret = tempFile("secret.csv", PRICES);
    const folder = dirname(secret);
    const plugin = tempFile("plugin.mjs", "export default { name: 'p', allocate: () => ({}) };", folder);
    const { ask, send } = await startUi([], { cwd: folder });
    await send("/api/uploads/up.mjs", { method: "PUT", body: "export default { name: 'p', allocate: () => ({}) };" });
    const withKeys = (keys) => draftWith({ keys });
    const withPolicy = (...given) => draftWith({ policies: [policy(...given)] });
    const refusals = [
      ...[secret, "secret.csv", folder, ".", "-"].flatMap((path) => [
        [draftWith({ source: "prices", files: [path] }), "has not been uploaded"],
        [withKeys({ inflation: path }), "has not been uploaded"],
        [withKeys({ series: `a=${path}` }), "has not been uploaded"],
        [withKeys({ symbols: `@${path}` }), "has not been uploaded"],
        [withPolicy("from-file", { path }), "has not been uploaded"],
        [withPolicy("ew", { symbols: `@${path}` }), "has not been uploaded"],
        [withPolicy("blend", { parts: `{"@${path}.yaml":1}` }), "has not been uploaded"],
        [withPolicy("blend", { parts: `{"${plugin}":1}` }), "has not been uploaded"],
        [withPolicy("blend", { parts: `{"from-file:path=${path}":1}` }), "has not been uploaded"],
      ]),
      ...["benchmark", "riskFree"].flatMap((key) =>
        [secret, "secret.csv", "missing.csv", "/no/such"].map((path) => [
          withKeys({ [key]: path }),
          "has not been uploaded",
        ]),
      ),
      ...["groupsFile", "parts", "symbols", "riskFree"].map((key) => [
        draftWith({ kind: "sweep", grid: [[key, "secret"]] }),
        "must be numbers",
      ]),
      [draftWith({ kind: "sweep", grid: [["tau", secret]] }), "must be numbers"],
      [draftWith({ kind: "frontier", source: "prices", files: [secret] }), "has not been uploaded"],
      ...["db", "queue", "report", "out", "prices", "strategies"].map((key) => [
        withKeys({ [key]: secret }),
        "cannot set",
      ]),
      ...[plugin, "up.mjs", `ew:groupsFile=${secret}`].map((name) => [withPolicy(name), "not a built-in strategy"]),
    ];
    for (const [request, message] of refusals)
      expect((await ask("run", request)).fault?.message, JSON.stringify(request)).toContain(message);
    const orders = await ask("orders", { ...draftWith({}), policy: 0, keys: { holdings: secret } });
    expect(orders.fault.message).toContain("has not been uploaded");
  });

  it("answers alike whether or not a file has the benchmark's name", async () => {
    const { ask } = await startUi([], { cwd: dirname(tempFile("THERE", PRICES)) });
    const answerTo = async (benchmark) =>
      (await ask("run", draftWith({ keys: { benchmark } }))).fault.message.replaceAll(benchmark, "");
    expect(await answerTo("THERE")).toBe(await answerTo("WHERE"));
  });

  it("stays offline for a saved run's settings, and reads its own YAML", async () => {
    const { ask } = await startUi(["--offline", "--db", join(tempFolder(), "w.db")]);
    const sweep = draftWith({
      kind: "sweep",
      grid: [["lookback", "60,120"]],
      keys: { costBps: "5" },
      policies: [policy("gmv", { maxWeight: "0.4" })],
    });
    const { command } = (await ask("run", sweep)).reply;
    const { id } = (await ask("save", { ...sweep, title: "Two windows" })).reply;
    expect((await ask("saved", {})).reply).toMatchObject([
      { id, title: "Two windows", headline: expect.stringContaining("ranks first") },
    ]);
    const text = Buffer.from((await ask("download", { ...sweep, format: "yaml" })).reply.base64, "base64").toString();
    const drafts = [(await ask("run", { ids: [id] })).reply.draft, (await ask("open", { name: "a.yaml", text })).reply];
    expect(drafts.map(({ policies }) => policies[0].label)).toEqual(["", ""]);
    const words = (line) => line.split(" ").sort();
    expect(command).toMatch(/^walkfolio sweep .*--offline/);
    for (const draft of drafts) expect(words((await ask("run", { draft })).reply.command)).toEqual(words(command));
  });

  it("lists saved runs while a study runs, and tells the next study that it waits", async () => {
    const plugin = tempFile("slow.mjs", "export default { name: 'slow', allocate() { for (;;); } };");
    const config = tempFile("study.json", JSON.stringify({ demo: true, timeLimit: 0, strategies: [plugin] }));
    const { ask, address } = await startUi([config]);
    const firstLine = async (body) => {
      const url = new URL(`/api/run${address.search}`, address);
      const response = await fetch(url, { method: "POST", body: JSON.stringify(body) });
      return response.body.pipeThrough(new TextDecoderStream()).getReader().read();
    };
    firstLine(draftWith({ policies: [policy(plugin)] })).catch(() => {});
    expect((await ask("saved", {})).reply).toBeInstanceOf(Array);
    expect((await firstLine(draftWith({}))).value).toContain("Waiting for a study");
  });

  it("starts from a config, and may use what that names", async () => {
    const folder = dirname(tempFile("prices.csv", PRICES));
    tempFile("half.mjs", "export default { name: 'half', allocate: () => ({ A: 0.5 }) };", folder);
    const config = tempFile(
      "study.yaml",
      "prices: prices.csv\nlookback: 50\nband: [0.01, 5%]\nstrategies: [half.mjs, 'gmv:bounds={A:[0,0.2]}']",
      folder,
    );
    const { ask, send } = await startUi(["study.yaml"], { cwd: folder });
    await send("/api/uploads/half.mjs", { method: "PUT", body: "throw new Error('an upload ran');" });
    const { draft } = JSON.parse((await send("/api/setup")).text);
    const { base64 } = (await ask("download", { draft, format: "yaml" })).reply;
    const returnsOf = async (path) =>
      JSON.parse((await runCli(["backtest", path, "--json"])).stdout).strategies.map(({ returns }) => returns);
    expect(await returnsOf(tempFile("again.yaml", Buffer.from(base64, "base64"), folder))).toEqual(
      await returnsOf(config),
    );
    expect((await ask("run", { draft })).reply.variants).toHaveLength(2);
  });
});

it.each(["a,b", "7203", "true", "^GSPC", 'say "x"', "it's", "GC=F", "{x", ["A B", 1], { "A:B": { "0700": 0.5 } }])(
  "writes %j so that a spec reads it back",
  (value) => expect(parseValue(quoteValue({ value }))).toEqual({ value }),
);

it("deflates the best of the variants as Bailey and Lopez de Prado's example does", () => {
  // 100 trials whose yearly Sharpe ratios have a variance of 1/2, and a best of 2.5: they find 0.9004.
  const rest = Math.sqrt((0.5 * 99 - 2 * 2.5 ** 2) / 98);
  const sharpes = [2.5, -2.5, ...Array.from({ length: 98 }, (_, i) => (i % 2 ? rest : -rest))];
  const variants = sharpes.map((sharpe, i) => ({
    id: String(i),
    name: "x",
    basis: "",
    sharpe,
    observations: 1250,
    periodsPerYear: 250,
    skewness: -3,
    kurtosis: 10,
  }));
  expect(describeTried(variants, variants)).toMatch(/^100 variants tried.* to 90\.0%/);
});
