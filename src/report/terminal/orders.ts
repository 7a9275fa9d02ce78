import { withThousands } from "../../common/text.js";
import type { OrdersResult } from "../../study/orders/run-orders.js";
import { percent } from "../format.js";
import { SIMULATED_NOTICE } from "../sentences.js";
import { renderTable, wrap } from "../table.js";

function money(amount: number): string {
  const [whole, cents] = Math.abs(amount).toFixed(2).split(".");
  return `${amount < 0 ? "-" : ""}${withThousands(Number(whole))}.${cents}`;
}

export function renderOrders(
  { strategy, date, wealth, costs, cashAfter, positions, data }: OrdersResult,
  width: number,
): string {
  // Sales first, since they pay for the purchases.
  const rank = (trade: number) => (trade < 0 ? 0 : trade > 0 ? 1 : 2);
  const rows = positions
    .toSorted((a, b) => rank(a.trade) - rank(b.trade))
    .map(({ symbol, price, held, trade, targetWeight, weightAfter }) => [
      symbol,
      ["sell", "buy", ""][rank(trade)],
      trade === 0 ? "" : String(Math.abs(trade)),
      String(Number(price.toPrecision(7))),
      trade === 0 ? "" : money(Math.abs(trade) * price),
      String(held),
      percent(1)(targetWeight),
      percent(1)(weightAfter),
    ]);
  return [
    ...(data.isSimulated ? [wrap(SIMULATED_NOTICE, width)] : []),
    wrap(`Orders for ${strategy} at the closes of ${date}, for a portfolio worth ${money(wealth)}.`, width),
    renderTable(["Symbol", "Order", "Shares", "Price", "Amount", "Held now", "Target", "After"], rows, {
      width,
      textColumns: [0, 1],
    }),
    wrap(`Costs ${money(costs)}; cash afterwards ${money(cashAfter)}.`, width),
  ].join("\n\n");
}
