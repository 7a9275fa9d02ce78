import { dateOfDay, dayNumber, weekday } from "../common/dates.js";
import { randomStream } from "../numerics/random.js";
import type { Panel } from "./panel.js";

/** Symbol, yearly drift of its own, sensitivity to the market, and yearly volatility of its own. */
const ASSETS: [string, number, number, number][] = [
  ["SIM-BANK", 0.02, 1.2, 0.18],
  ["SIM-BOND", 0.035, -0.1, 0.05],
  ["SIM-CHIP", 0.06, 1.4, 0.28],
  ["SIM-FOOD", 0.04, 0.6, 0.13],
  ["SIM-GOLD", 0.04, 0, 0.16],
  ["SIM-MINE", 0.01, 1.1, 0.3],
  ["SIM-PILL", 0.05, 0.7, 0.2],
  ["SIM-POWER", 0.03, 0.5, 0.14],
  ["SIM-SHOP", 0.02, 1, 0.2],
  ["SIM-NEW", 0.08, 1.3, 0.35],
];
const BARS = 2016;
const LATE_LISTING_BAR = 700;
const YEAR = 252;

/** The market's yearly drift and volatility in each regime, and the daily chance of leaving it. */
const CALM = { drift: 0.14, volatility: 0.11, leave: 1 / 300 };
const STRESS = { drift: -0.25, volatility: 0.3, leave: 1 / 50 };

/** Eight invented years: calm and stressed regimes, fat tails, and one asset that lists late. Always the same. */
export function demoMarket(): Panel {
  const random = randomStream("demo market");
  // Student's t with 5 degrees of freedom, scaled to a variance of 1.
  const fatTailed = () => {
    let squares = 0;
    for (let i = 0; i < 5; i++) squares += random.normal() ** 2;
    return random.normal() * Math.sqrt(3 / squares);
  };
  const dates: string[] = [];
  for (let day = dayNumber("2015-01-05"); dates.length < BARS; day++)
    if (weekday(dateOfDay(day)) < 5) dates.push(dateOfDay(day));

  const levels = ASSETS.map(() => 100);
  const prices = new Float64Array(BARS * ASSETS.length);
  for (let bar = 0, regime = CALM; bar < BARS; bar++) {
    if (random.uniform() < regime.leave) regime = regime === CALM ? STRESS : CALM;
    const market = regime.drift / YEAR + (regime.volatility / Math.sqrt(YEAR)) * fatTailed();
    ASSETS.forEach(([symbol, drift, sensitivity, volatility], i) => {
      levels[i] *= Math.exp(drift / YEAR + sensitivity * market + (volatility / Math.sqrt(YEAR)) * fatTailed());
      const isListed = symbol !== "SIM-NEW" || bar >= LATE_LISTING_BAR;
      prices[bar * ASSETS.length + i] = isListed ? Math.round(levels[i] * 1e4) / 1e4 : Number.NaN;
    });
  }
  return { dates, symbols: ASSETS.map(([symbol]) => symbol), prices };
}
