// The size, power and coverage of the statistical tests, by seeded simulation.
// Usage: node bench/statistics-size.mjs [RUNS]
import { createJiti } from "jiti";

const jiti = createJiti(import.meta.url);
const { PROCESSES, sharpeTestRates, varTestRates } = await jiti.import("../test/evaluate/statistics/simulation.ts");

const runs = Number(process.argv[2] ?? 2000);
const percent = (share) => `${(100 * share).toFixed(1)}%`;
const printRow = (label, cells) => console.log(label.padEnd(38) + cells.map((cell) => cell.padStart(14)).join(""));

const SAMPLES = [12, 36, 120, 250, 1250, 8000].map((bars) => ({ bars, periodsPerYear: bars < 250 ? 12 : 252 }));
const MARKETS = [
  ...Object.keys(PROCESSES).map((process) => [process, { process }]),
  ["correlation 0.99", { correlation: 0.99 }],
  ["five series, Holm", { sharpes: Array(5).fill(0.5) }],
];
const describe = ({ bars, periodsPerYear }) => `${bars} ${periodsPerYear === 12 ? "months" : "days"}`;

console.log(`${runs} runs a row, so a rate near 5% has a standard error of ${percent(Math.sqrt(0.0475 / runs))}.\n`);
printRow("Equal Sharpe ratios of 0.5", ["rejected (5%)", "covered (95%)"]);
for (const sample of SAMPLES) {
  for (const [name, market] of MARKETS) {
    const { rejected, covered } = sharpeTestRates({ sharpes: [0.5, 0.5], ...sample, ...market }, runs);
    printRow(`${describe(sample)}, ${name}`, [rejected, covered].map(percent));
  }
}

console.log();
printRow("Sharpe 0.5 and 1, correlation 0.9", ["rejected"]);
for (const sample of SAMPLES) {
  printRow(describe(sample), [
    percent(sharpeTestRates({ ...sample, sharpes: [0.5, 1], correlation: 0.9 }, runs).rejected),
  ]);
}

console.log();
printRow("VaR forecasts rejected at 5%", ["Kupiec", "independence", "both"]);
for (const [name, forecast] of [
  ["right", {}],
  ["1.2 times too small", { understated: 1.2 }],
  ["blind to GARCH", { process: "GARCH" }],
]) {
  for (const confidence of [0.95, 0.99]) {
    for (const bars of [60, 250, 1250, 8000]) {
      const rates = varTestRates({ bars, confidence, ...forecast }, runs);
      printRow(`${bars} bars, ${100 * confidence}%, ${name}`, Object.values(rates).map(percent));
    }
  }
}
