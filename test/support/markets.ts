import { addDays, weekday } from "../../src/common/dates.js";
import { randomStream } from "../../src/numerics/random.js";

export function weekdays(length, from = "2024-01-01") {
  const dates = [];
  for (let date = from; dates.length < length; date = addDays(date, 1)) if (weekday(date) < 5) dates.push(date);
  return dates;
}

/** A price table on weekdays from Monday 2024-01-01. */
export const tableOf = (prices) => ({ dates: weekdays(Object.values(prices)[0].length), prices });

export function pricesFrom(returns) {
  const prices = [100];
  for (const value of returns) prices.push(prices.at(-1) * (1 + value));
  return prices;
}

/** Assets A, B, ... that share one factor. With `ragged`, the last lists late, one ends early and one has gaps. */
export function randomTable(seed, { assets = 6, bars = 120, ragged = false } = {}) {
  const random = randomStream("test market", seed);
  const factor = Array.from({ length: bars - 1 }, () => 0.008 * random.normal());
  const series = Array.from({ length: assets }, () => {
    const [drift, beta, noise] = [0.002 * random.uniform(), 0.3 + random.uniform(), 0.005 + 0.015 * random.uniform()];
    return pricesFrom(factor.map((shock) => drift + beta * shock + noise * random.normal()));
  });
  if (ragged) {
    series.at(-1).fill(null, 0, bars >> 2);
    series.at(-2).fill(null, Math.floor(0.6 * bars));
    for (let bar = 1; bar < bars; bar++) if (random.uniform() < 0.05) series[0][bar] = null;
  }
  const nameOf = (i) => (assets <= 26 ? String.fromCharCode(65 + i) : `S${i}`);
  return tableOf(Object.fromEntries(series.map((prices, i) => [nameOf(i), prices])));
}

/** Five assets and 60 returns from whole-number arithmetic, which any language reproduces exactly. */
export function referenceTable() {
  let state = 12345;
  const next = () => {
    state = (state * 16807) % 2147483647;
    return (state % 2001) / 1000 - 1;
  };
  const rows = Array.from({ length: 60 }, () => {
    const factor = next();
    return [1, 2, 3, 4, 5].map((k) => 0.0008 * k + 0.004 * k * factor + (0.012 + 0.003 * k) * next());
  });
  return tableOf(Object.fromEntries([..."ABCDE"].map((symbol, i) => [symbol, pricesFrom(rows.map((row) => row[i]))])));
}

export function csvOf({ dates, prices }) {
  const columns = Object.values(prices);
  const lines = dates.map((date, row) => [date, ...columns.map((column) => column[row] ?? "")].join(","));
  return `${["Date", ...Object.keys(prices)].join(",")}\n${lines.join("\n")}\n`;
}

export const codesOf = (result) => result.warnings.map(({ code }) => code);
