import { yearlyFraction } from "../../common/options.js";
import { defineCost } from "./cost-model.js";

const yearlyShare = yearlyFraction.min(0).max(1);

/** For one bar: (borrowRate x short positions + marginRate x borrowed cash) / P, with P bars a year. */
export const borrowing = defineCost({
  description: "yearly rates on short positions and on borrowed cash",
  kind: "borrowing",
  keys: {
    borrowRate: yearlyShare.default(0).meta({ description: "yearly cost of short positions, 0.02 for 2%", value: "X" }),
    marginRate: yearlyShare
      .optional()
      .meta({ description: "what borrowed cash pays a year above --risk-free, 0.015 for 1.5%", value: "X" }),
  },
  prepare({ borrowRate, marginRate }, { periodsPerYear }) {
    if (!borrowRate && !marginRate) return undefined;
    // Where nothing is sold short, a borrow rate can only have been meant for the borrowed cash.
    const onCash = (short: number) => marginRate ?? (short === 0 ? borrowRate : 0);
    return { onDebts: (short, borrowed) => (borrowRate * short + onCash(short) * borrowed) / periodsPerYear };
  },
});

export const fee = defineCost({
  description: "a yearly share of wealth",
  kind: "fees",
  keys: {
    fee: yearlyShare
      .refine((share) => share < 0.25, "must be a fraction, such as 0.01 for 1%")
      .optional()
      .meta({ description: "yearly fee on all wealth, 0.01 for 1%", value: "X" }),
  },
  prepare: ({ fee: yearly }, { periodsPerYear }) => (yearly ? { onWealth: yearly / periodsPerYear } : undefined),
});
