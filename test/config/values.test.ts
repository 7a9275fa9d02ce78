import { mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { metaOf, parseOptions, valueFromText } from "../../src/common/options.js";
import { matchSymbol } from "../../src/common/symbols.js";
import { readConfigFile } from "../../src/config/config-file.js";
import { backtestSchema, configFields } from "../../src/config/schema.js";
import { expandRanges } from "../../src/config/spec.js";
import { keyFor } from "../../src/data/providers/names.js";
import { IMPORTED, type SymbolInfo } from "../../src/data/store/symbols.js";
import { commonKeys } from "../../src/engine/strategy-keys.js";
import { backtest, frontier, optimize, orders, sweep } from "../../src/index.js";
import { randomStream } from "../../src/numerics/random.js";

type Key = keyof typeof backtestSchema.shape;

/** As the command line gives it. */
function read(key: Key, text: string): unknown {
  const field = backtestSchema.shape[key];
  return parseOptions(backtestSchema, { [key]: metaOf(field).list ? [text] : valueFromText(field, text) })[key];
}

function fileOf(name: string, text: string): string {
  const path = join(mkdtempSync(join(tmpdir(), "walkfolio-")), name);
  writeFileSync(path, text);
  return path;
}

describe("spellings", () => {
  it.each<[Key, unknown, string[]]>([
    ["initial", 500_000, ["500000", "$500,000", "500 000 EUR", "US$500k", "0.5m", "5,00,000", "500'000", "5e5"]],
    ["initial", 1234.5, ["1,234.50", "1.234,50 €", "1 234,5", "1234.500"]],
    ["initial", 1_000_000, ["1.000.000", "1 million"]],
    ["commission", 1.125, ["1.125"]],
    ["withdraw", "4%", ["4%", "4 %", "4% a year"]],
    ["withdraw", 2000, ["$2,000"]],
    ["riskFree", 0.04, ["0.04", "4%", "4 percent", "400bp", "4% p.a."]],
    ["riskFree", "^IRX", ["^IRX"]],
    ["inflation", 0.011, ["1.1%"]],
    ["delistingReturn", -0.3, ["-30%", "−30%"]],
    ["maxStale", 1, ["1.000", "100%"]],
    ["costBps", 10, ["10", "0.1%", "10 bps"]],
    ["taxIncome", { default: 0.2, AGG: 0.37 }, ["20%,AGG=37%", "0.2,AGG=0.37"]],
    ["band", "25%", ["25%", "25 %"]],
    ["band", [0.05, "25%"], ["0.05,25%", "0.05+25%"]],
    ["from", "2010-01-01", ["2010", "2010/01/01", "01/01/2010", "Jan 2010", "2010Q1", "20100101", "2010-1"]],
    ["from", "2010-03-15", ["15/03/2010", "3/15/2010", "15.3.2010", "15-Mar-2010", "March 15th, 2010"]],
    ["to", "2010-12-31", ["2010", "Q4 2010", "12/2010"]],
    ["to", "2012-02-29", ["2012-02", "February 2012"]],
    ["start", "2015-01-01", ["2015"]],
    ["lookback", 2010, ["2010", "2,010", "2010 bars"]],
    ["lookback", "3y", ["3y", "3Y", "3 years", "3-yr"]],
    ["lookback", "6m", ["6 months", "6mo", "2 quarters"]],
    ["horizon", 1.5, ["1.5", "18 months", "1.5y"]],
    ["paths", 10_000, ["10,000"]],
    ["rebalance", "yearly", ["yearly", "Annually", "every year", "12 months", "once a year"]],
    ["rebalance", "month-end", ["month-end", "end of month", "MonthEnd"]],
    ["rebalance", "week-end", ["week-end"]],
    ["rebalance", 1, ["1", "daily"]],
    ["flowEvery", "year", ["year", "annually"]],
    ["frequency", "monthly", ["month"]],
    ["benchmark", "0700", ["0700"]],
    ["benchmark", "2010", ["2010"]],
  ])("%s is %j", (key, plain, texts) => {
    for (const text of texts) expect(read(key, text), text).toEqual(plain);
  });

  it.each<[Key, string, string]>([
    ["from", "01/02/2010", 'from "01/02/2010" could be 2010-01-02 or 2010-02-01'],
    ["from", "15/03/10", "must be a real date"],
    ["from", "30 Feb 2010", "must be a real date"],
    ["to", "2010-00", "must be a real date"],
    ["initial", "1.000", "could be 1000 or 1."],
    ["initial", "€1.234", "could be 1234 or 1.234"],
    ["contribute", "10,5", "could be 10.5 or 105"],
    ["initial", "00,000", "A shell takes $"],
    ["initial", "-$5", 'must be at least 0, not "-$5"'],
    ["fee", "0,5%", "write 0.5%"],
    ["riskFree", "0,04", "write 0.04"],
    ["riskFree", "400%", "must be a fraction"],
    ["taxIncome", "20,5%", "could hold one number or two"],
    ["band", "0,1", "could hold one number or two"],
    ["taxShort", "20", "must be a fraction below 1"],
    ["lookback", "90 days", "days of the calendar or bars"],
    ["rebalance", "6 months", "must be a number or one of"],
    ["rebalance", "-5 bars", "must be a number or one of"],
  ])("%s %s is refused", (key, text, message) => expect(() => read(key, text)).toThrow(message));

  it("asks about a decimal comma at which a list was split", () => {
    expect(() => parseOptions(backtestSchema, { taxIncome: ["0", "5%"] })).toThrow("one number or two");
  });

  it("reads random sums, percentages and dates as Intl writes them, or asks", () => {
    const random = randomStream(27, "spellings");
    const below = (limit: number) => Math.floor(random.uniform() * limit);
    for (let i = 0; i < 100; i++) {
      const sum = (100_000 + below(1e10)) / 100;
      for (const locale of ["en-US", "de-DE", "fr-FR", "en-IN", "de-CH"])
        expect(read("initial", sum.toLocaleString(locale, { style: "currency", currency: "EUR" }))).toBe(sum);
      const share = below(10_000) / 10_000;
      expect(read("taxLong", share.toLocaleString("en", { style: "percent", maximumFractionDigits: 2 }))).toBe(share);
      const day = new Date(below(20_000) * 86_400_000);
      const iso = day.toISOString().slice(0, 10);
      const isUnclear = day.getUTCDate() <= 12 && day.getUTCDate() !== day.getUTCMonth() + 1;
      for (const locale of ["en-US", "en-GB"]) {
        expect(read("to", day.toLocaleDateString(locale, { timeZone: "UTC", dateStyle: "medium" }))).toBe(iso);
        const inDigits = () => read("to", day.toLocaleDateString(locale, { timeZone: "UTC" }));
        if (isUnclear) expect(inDigits).toThrow(iso);
        else expect(inDigits()).toBe(iso);
      }
    }
  });

  it("gives each key's kind to a form", () => {
    const fields = { ...configFields, ...commonKeys };
    const kinds = { initial: "money", withdraw: "flow", riskFree: "rate", maxWeight: "share", taxIncome: "share" };
    const more = { to: "date", trend: "span", band: "band", symbols: "symbol", seed: "count", report: undefined };
    for (const [key, kind] of Object.entries({ ...kinds, ...more }))
      expect(metaOf(fields[key as keyof typeof fields]).kind, key).toBe(kind);
  });

  it("reads a study file, in which a rate is no path", async () => {
    const keys = await readConfigFile(fileOf("study.yaml", "from: 2010\nto: 2012\ninflation: 3%\ninitial: $5,000\n"));
    const plain = { from: "2010-01-01", to: "2012-12-31", inflation: 0.03, initial: 5000 };
    expect(parseOptions(backtestSchema, keys)).toMatchObject(plain);
    const unclear = await readConfigFile(fileOf("study.yaml", "initial: 10.000\n"));
    expect(() => parseOptions(backtestSchema, unclear)).toThrow("could be 10000 or 10");
  });

  it.each(["[1,000, 2,000]", "[10,000]", "[1,500, 2,500]", "[$1,500]", "[0,5, 0,6]"])(
    "asks about the list %s",
    async (list) => {
      const path = fileOf("study.yaml", `from: 2010\ngrid: { initial: ${list} }\n`);
      await expect(readConfigFile(path)).rejects.toThrow(/line 2: .* could be one number or two/);
    },
  );

  it.each([
    ["[63,126,252]", [63, 126, 252]],
    ["[1, 500]", [1, 500]],
    ["[0.1,0.2, 0.3]", [0.1, 0.2, 0.3]],
  ])("reads the list %s", async (list, lookback) => {
    expect(await readConfigFile(fileOf("study.yaml", `grid: { lookback: ${list} }\n`))).toEqual({ grid: { lookback } });
  });

  it("spells out a range in one unit", () => {
    expect(expandRanges(["10%..30%:10%", "1y..2y", "1e2..1e2"], "x")).toEqual(["10%", "20%", "30%", "1y", "2y", 100]);
    for (const range of ["10%..30%:0.1", "6m..2y", "0.1..30%"])
      expect(() => expandRanges([range], "x")).toThrow("one unit");
  });
});

describe("symbols", () => {
  it("match where only one fits", () => {
    const known = ["SPY", "BRK-B", "BTA", "^DJI", "ab", "Ab", "X.Y", "X-Y"];
    const matches = ["spy", "brk.b", "BRK/B", "BT.A", "DJI", "ab", "AB", "x.y", "X_Y"].map((one) =>
      matchSymbol(one, known),
    );
    expect(matches).toEqual(["SPY", "BRK-B", "BRK-B", undefined, undefined, "ab", undefined, "X.Y", undefined]);
  });

  it("have one key in the cache", () => {
    const sources = { SPY: "yahoo", agg: "yahoo", "BAC-L": "yahoo", "My.Fund": IMPORTED };
    const cached = new Map(
      Object.entries(sources).map(([symbol, source]) => [symbol, { symbol, source } as SymbolInfo]),
    );
    const keys = { spy: "SPY", AGG: "agg", gld: "GLD", "brk.b": "BRK-B", "BAC.L": "BAC.L", "my-fund": "My.Fund" };
    const prefixed = { "tiingo:spy": "tiingo:SPY", "fred:dgs3mo": "fred:DGS3MO", "ecb:rates": "ecb:rates" };
    for (const [typed, key] of Object.entries({ ...keys, ...prefixed })) expect(keyFor(typed, cached)).toBe(key);
  });
});

describe("studies", () => {
  const base = { demo: true, lookback: 30, to: "2021-12-31" };

  it("give the same figures and config as with plain values", async () => {
    const typed = await backtest({
      ...base,
      symbols: ["sim-bond", "sim.bank", "Sim-Chip"],
      benchmark: "sim-shop",
      baseline: "sim-shop",
      initial: "$10,000",
      rebalance: "annually",
      strategies: [
        "fixed:weights={sim-bond:60%,sim-bank:40%},label=a",
        "gmv:maxWeight=40%,bounds={sim-chip:[25%,30%]},groups={g:{symbols:sim-bond+sim-bank,max:72%}},label=b",
        "rotation:score={3 months:50%,1m:50%},safe=sim-bond,hurdle=sim-bank,label=c",
      ],
    });
    const plain = await backtest({
      ...base,
      symbols: ["SIM-BOND", "SIM-BANK", "SIM-CHIP"],
      benchmark: "SIM-SHOP",
      baseline: "SIM-SHOP",
      initial: 10_000,
      rebalance: "yearly",
      strategies: [
        "fixed:weights={SIM-BOND:0.6,SIM-BANK:0.4},label=a",
        "gmv:maxWeight=0.4,bounds={SIM-CHIP:[0.25,0.3]},groups={g:{symbols:SIM-BOND+SIM-BANK,max:0.72}},label=b",
        "rotation:score={3m:0.5,1m:0.5},safe=SIM-BOND,hurdle=SIM-BANK,label=c",
      ],
    });
    expect(typed.config).toEqual(plain.config);
    expect(typed.strategies).toEqual(plain.strategies);
  });

  it("refuse one symbol in two spellings, and keep a cap of 5 as it is", async () => {
    const twice = backtest({ ...base, strategies: "fixed:weights={sim-bond:0.5,SIM-BOND:0.2}" });
    await expect(twice).rejects.toThrow("weights has SIM-BOND twice");
    const { config } = await optimize({ ...base, strategies: "gmv:maxWeight=5" });
    expect(config.strategies).toMatchObject([{ maxWeight: 5 }]);
  });

  it("match the symbols of stand-ins", async () => {
    const keys = { synthetic: "Bank2=sim-bank:leverage=2,expense=1%", backfill: "sim-chip=sim-shop" };
    const { config } = await optimize({ ...base, ...keys, symbols: ["bank2", "SIM-CHIP"], strategies: "ew" });
    expect(config).toMatchObject({
      symbols: ["Bank2", "SIM-CHIP"],
      synthetic: { Bank2: "SIM-BANK:leverage=2,expense=1%" },
      backfill: { "SIM-CHIP": "SIM-SHOP" },
    });
  });

  it("read a grid", async () => {
    const grid = [
      "maxWeight=30%..40%:10%,0.4",
      "rebalance=annually,yearly",
      "symbols=sim-bond+sim-bank+sim-chip+sim-shop",
    ];
    const { config } = await sweep({ ...base, strategies: "gmv", grid });
    const symbols = ["SIM-BOND+SIM-BANK+SIM-CHIP+SIM-SHOP"];
    expect(config.grid).toEqual({ maxWeight: [0.3, 0.4], rebalance: ["yearly"], symbols });
    for (const axis of ["initial=10,000", "initial=$1,500"])
      await expect(sweep({ ...base, strategies: "ew", grid: [axis] })).rejects.toThrow("Commas separate");
  });

  it("read the keys of orders and frontiers", async () => {
    const keys = { cash: "$1,000", holdings: { "sim-bank": 3 }, lot: "1,sim-bond=0.5" };
    const { config } = await orders({ ...base, ...keys, strategies: "ew" });
    expect(config).toMatchObject({ cash: 1000, holdings: { "SIM-BANK": 3 }, lot: { default: 1, "SIM-BOND": 0.5 } });
    const moments = {
      symbols: ["A", "B", "C"],
      mean: [0.02, 0.1, 0],
      covariance: [
        [0.01, 0, 0],
        [0, 0.04, 0],
        [0, 0, 1],
      ],
    };
    const { strategies } = await frontier({ moments, symbols: ["a", "b"], targetReturn: ["4%", "6%..8%:2%"] });
    expect(strategies[0].points.map(({ value }) => value)).toEqual([0.04, 0.06, 0.08]);
  });
});
