import * as z from "zod";
import { defineCost } from "./cost-model.js";

const yearlyShare = z.number().min(0).max(1).default(0);

export const borrowing = defineCost({
  description: "a yearly rate on short positions",
  keys: { borrowRate: yearlyShare.meta({ description: "yearly cost of short positions, 0.02 for 2%", value: "X" }) },
  prepare({ borrowRate }, { periodsPerYear }) {
    const rate = borrowRate / periodsPerYear;
    return rate === 0 ? undefined : { onShorts: (value) => rate * value };
  },
});
