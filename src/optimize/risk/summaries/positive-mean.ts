import { addMultiple, dot } from "../../../numerics/vectors.js";
import { greatest, INFINITY } from "../../exact/programme.js";
import { INTAKE, type Summary } from "./summary.js";

/** The share of the bars, those nearest to no loss, that have a row from the start. */
const FIRST_SHARE = 0.2;

function sumOfPositive(losses: Float64Array, first: number, end: number): number {
  let total = 0;
  for (let bar = first; bar < end; bar++) total += Math.max(0, losses[bar]);
  return total;
}

/** sum of max(loss, 0) / divisor */
export function positiveMean(divisor: number): Summary {
  return {
    of: (losses) => sumOfPositive(losses, 0, losses.length) / divisor,
    slopesAt: (losses) => losses.map((loss) => (loss > 0 ? 1 / divisor : 0)),

    // Most bars' losses have the same sign at the optimum as at `near`. So one row sums the bars that lose at `near`,
    // and only a run of bars whose sign turns out to differ gets a row that corrects it.
    state(programme, losses, bound) {
      const { runs } = losses;
      const slopeOf = (run: number, now: Float64Array, sign = 1) =>
        losses.slopeOf(...runs[run], (bar) => Number(sign * now[bar] > 0));
      const near = losses.at(programme.near);
      const assumed = runs.map((_, run) => slopeOf(run, near));
      const whole = losses.slopeOf(0, near.length, (bar) => Number(near[bar] > 0));
      const total = programme.addRow(0, INFINITY, [bound], [divisor], whole);
      const corrections: number[] = [];
      const correct = (chosen: number[], now: Float64Array, sign = 1) => {
        for (const run of chosen) corrections[run] ??= programme.addColumn(0, 0, INFINITY, [total], [-1]);
        for (const run of chosen)
          programme.addRow(
            0,
            INFINITY,
            [corrections[run]],
            [1],
            addMultiple(slopeOf(run, now, sign), -1, assumed[run]),
          );
      };
      if (runs.length === near.length) {
        const closeness = near.map((loss) => -Math.abs(loss));
        correct(greatest(closeness, FIRST_SHARE * near.length, -INFINITY), near, -1);
      }
      programme.onSolution((values, weights) => {
        const now = losses.at(weights);
        const missed = Float64Array.from(
          runs,
          (bars, run) => sumOfPositive(now, ...bars) - dot(assumed[run], weights) - (values[corrections[run]] ?? 0),
        );
        correct(greatest(missed, Math.max(2 * INTAKE, runs.length / 10)), now);
      });
    },
  };
}
