import { readdirSync, readFileSync } from "node:fs";
import { Ajv } from "ajv";
import { expect, it } from "vitest";
import { parse } from "yaml";

const validate = new Ajv({ allowUnionTypes: true, strictTuples: false }).compile(
  JSON.parse(readFileSync("dist/config.schema.json", "utf8")),
);
const shipped = readdirSync("config", { recursive: true }).filter((name) => /(?<!-moments)\.yaml$/.test(name));
const asStudy = (name) => {
  const { description: _, ...keys } = parse(readFileSync(`config/${name}`, "utf8"));
  return name.startsWith("policies") ? { strategies: [keys] } : keys;
};

it("finds the shipped files", () => expect(shipped).toContain("example.yaml"));

it.each(shipped)("accepts %s", (name) => {
  expect(validate(asStudy(name)), JSON.stringify(validate.errors)).toBe(true);
});

it.each([
  { initial: "$10,000", contribute: "1k", withdraw: "4% a year", horizon: "30 years", paths: "1,000" },
  { costBps: "0.1%", fee: "25bp", riskFree: "4%", taxLong: "15%", maxStale: "50 percent" },
  { taxIncome: "20%,AGG=37%", lot: "1,COIN=0.001", band: "0.05,25%" },
  { taxIncome: { default: "20%", AGG: "37%" } },
  { from: 2010, to: "Mar 2020", start: 2012, lookback: "3 years" },
  { rebalance: "Annually", optimize: "end of month", frequency: "month", flowEvery: "quarterly" },
  { strategies: [{ name: "gmv", maxWeight: "40%", bounds: { spy: [0, "5%"] }, trend: "10 months" }] },
  { strategies: [{ name: "fixed", weights: { spy: "60%" }, rebalance: "annually", fee: "1%" }] },
])("accepts the spellings in %j", (config) => expect(validate(config), JSON.stringify(validate.errors)).toBe(true));

it.each([
  { fee: "low" },
  { initial: "plenty" },
  { lookbak: 3 },
  { lookback: 1 },
  { rebalance: "often" },
  { strategies: [{ name: "gmv", maxWeigth: 1 }] },
  { strategies: [{ name: "gmv", solver: "magic" }] },
])("rejects %j", (config) => expect(validate(config)).toBe(false));
