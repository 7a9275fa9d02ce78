import type { Panel } from "../panel.js";

/** Treasury bills that Yahoo and FRED quote as a discount from par, in percent over 360 days. */
const BILLS = [
  { names: /^(DTB4WK|WTB4WK|TB4WK)$/i, days: 28 },
  { names: /^(\^IRX|DTB3|WTB3MS|TB3MS)$/i, days: 91 },
  { names: /^(DTB6|WTB6MS|TB6MS)$/i, days: 182 },
  { names: /^(DTB1YR|WTB1YR|TB1YR)$/i, days: 364 },
];

/**
 * Turns a bill's discount rates into bond-equivalent yields. With price = 1 - discount x days / 360, the yield is (1 /
 * price - 1) x 365 / days. Other series stay as they are.
 */
export function asYields(ticker: string, rates: Panel): Panel {
  const days = BILLS.find(({ names }) => names.test(ticker))?.days;
  if (days === undefined) return rates;
  // Beyond half a year, a bond's yield counts interest on its first coupon.
  const halves = days > 182 ? 2 : 1;
  const prices = rates.prices.map((discount) => {
    const price = 1 - (discount / 100) * (days / 360);
    return 100 * (price ** (-1 / halves) - 1) * ((365 * halves) / days);
  });
  return { ...rates, prices };
}
