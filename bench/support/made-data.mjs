import { writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { load } from "./source.mjs";

const { randomStream } = await load("numerics/random.ts");

/** Writes a wide price file of fat-tailed returns with a market factor and ten sectors. */
export function writePrices(path, assets, bars) {
  const random = randomStream("bench", assets, bars);
  const fatTailed = () => random.normal() * (random.uniform() < 0.05 ? 2.5 : 0.85);
  const stocks = Array.from({ length: assets }, () => ({
    price: 100,
    drift: 0.0004 * random.uniform(),
    beta: 0.5 + random.uniform(),
    noise: 0.008 + 0.014 * random.uniform(),
  }));
  const lines = [`Date,${stocks.map((_, i) => `S${i}`)}`];
  // The longest files must end before today.
  for (
    let day = Date.UTC(2024, 0, 1) - Math.ceil(1.4 * bars + 7) * 86_400_000;
    lines.length <= bars;
    day += 86_400_000
  ) {
    const date = new Date(day);
    if (date.getUTCDay() % 6 === 0) continue;
    const market = 0.009 * fatTailed();
    const sectors = Array.from({ length: 10 }, () => 0.005 * fatTailed());
    const prices = stocks.map((stock, i) => {
      // The last term keeps prices of a readable size over centuries.
      const pull = bars > 20_000 ? 0.001 * Math.log(100 / stock.price) : 0;
      stock.price *= Math.exp(stock.drift + stock.beta * market + sectors[i % 10] + stock.noise * fatTailed() + pull);
      return Number(stock.price.toPrecision(7));
    });
    lines.push(`${date.toISOString().slice(0, 10)},${prices}`);
  }
  const text = `${lines.join("\n")}\n`;
  writeFileSync(path, path.endsWith(".gz") ? gzipSync(text) : text);
  return path;
}
