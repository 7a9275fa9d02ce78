import { withThousands } from "../../common/text.js";
import type { OrdersResult, Position } from "../../study/orders/result.js";
import { decimal, money, percent } from "../format.js";
import { html } from "./markup.js";
import { note, warningList } from "./parts.js";
import { figure, table, text } from "./table.js";

/** A fragment of markup for `walkfolio ui`. */
export function renderOrders({ strategy, date, positions, wealth, fees, cashAfter, warnings }: OrdersResult): string {
  const orderOf = ({ shares }: Position) => {
    const size = Math.abs(shares);
    return shares === 0
      ? "keep"
      : `${shares > 0 ? "buy" : "sell"} ${Number.isInteger(size) ? withThousands(size) : Number(size.toPrecision(10))}`;
  };
  // Sales first, since they pay for the purchases.
  const rows = positions.toSorted(
    (a, b) => Number(b.shares < 0) - Number(a.shares < 0) || b.targetWeight - a.targetWeight,
  );
  return html`${warningList(warnings.map(({ message }) => message))}
    ${table(rows, [
      text("Asset", ({ symbol }) => symbol),
      text("Order", orderOf),
      figure("Price", ({ price }) => price, decimal(2)),
      figure("Amount", ({ shares, price }) => shares * price, money),
      figure("Target", ({ targetWeight }) => targetWeight, percent(1)),
      figure("After", ({ weightAfter }) => weightAfter, percent(1)),
    ])}
    ${note(`${strategy} at the closes of ${date}, for an account of ${money(wealth)}. Costs are ${money(fees)}, and ${money(cashAfter)} stays in cash.`)}`
    .text;
}
