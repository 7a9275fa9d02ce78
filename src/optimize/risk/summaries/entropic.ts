import { combineRows } from "../../../numerics/kernels.js";
import { findCrossing } from "../../../numerics/root.js";
import { normalize } from "../../../numerics/vectors.js";
import { allocate, copyOf } from "../../../numerics/workspace.js";
import { greatest, INFINITY, NEGLIGIBLE } from "../../exact/programme.js";
import { INTAKE, type Summary } from "./summary.js";
import { greatestOf, worst } from "./worst.js";

/** Beside exp(0), the exponential of less adds nothing to a sum. */
const LEAST_EXPONENT = -40;
/** A tangent at a lower exponent would differ from 0 by less than HiGHS can tell. */
const FLATTEST = -20;
/**
 * As z falls to 0, the risk becomes the worst loss, which has kinks. It counts as smooth while z is above this share of
 * worst loss - mean loss.
 */
const LEAST_SMOOTH_Z = 0.003;

/**
 * The least over z > 0 of z ln(sum of exp(loss / z) / tail) (Ahmadi-Javid 2012). `tail` is the number of bars times
 * 1 - confidence.
 */
export function entropic(tail: number): Summary {
  if (tail <= 1) return worst;
  const logTail = Math.log(tail);

  /** At the best z, shares in proportion to exp(loss / z) have the entropy ln(tail). */
  const solve = (losses: Float64Array) => {
    const most = greatestOf(losses);
    const depth = most - losses.reduce((total, loss) => total + loss, 0) / losses.length;
    if (!(depth > 0)) return { risk: most, most, z: 1, isSmooth: false };
    let logSum = 0;
    const entropyToSpare = (z: number) => {
      let [total, moment] = [0, 0];
      for (let bar = 0; bar < losses.length; bar++) {
        const exponent = (losses[bar] - most) / z;
        if (exponent < LEAST_EXPONENT) continue;
        const share = Math.exp(exponent);
        total += share;
        moment += share * exponent;
      }
      logSum = Math.log(total);
      return logSum - moment / total - logTail;
    };
    const z = findCrossing(entropyToSpare, depth / 8);
    entropyToSpare(z);
    return { risk: most + z * Math.min(0, logSum - logTail), most, z, isSmooth: z > LEAST_SMOOTH_Z * depth };
  };

  const slopesAt = (losses: Float64Array) => {
    const { most, z } = solve(losses);
    return normalize(losses.map((loss) => Math.exp((loss - most) / z)));
  };

  return {
    of: (losses) => solve(losses).risk,
    slopesAt,

    // With the slopes as probabilities, the Hessian is the covariance of what the losses leave unexplained of the assets'
    // returns, over z. That of risk^2 / 2 is risk x Hessian + gradient x gradient'.
    factorsAt(losses, scenarios) {
      const { risk, z, isSmooth } = solve(losses);
      if (!isSmooth || !(risk > 0)) return undefined;
      const size = scenarios.length / losses.length;
      const odds = copyOf(slopesAt(losses));
      const tilts = copyOf(odds.map((odd, bar) => odd * (losses[bar] - risk)));
      const variance = tilts.reduce((total, tilt, bar) => total + tilt * (losses[bar] - risk), 0);
      const [mean, covariances] = [odds, tilts].map((shares) => combineRows(scenarios, shares, allocate(size)));
      const rows = allocate(scenarios.length + size);
      for (let bar = 0, at = 0; bar < losses.length; bar++) {
        const [scale, tilt] = [Math.sqrt((risk * odds[bar]) / z), (losses[bar] - risk) / variance];
        for (let i = 0; i < size; i++, at++) rows[at] = scale * (scenarios[at] - mean[i] - tilt * covariances[i]);
      }
      rows.set(mean, scenarios.length);
      return rows;
    },

    // The risk is at most the bound if, for some z, the terms z exp((loss - bound) / z) add up to at most z x tail.
    state(programme, losses, bound) {
      const z = programme.addColumn(0, 0, INFINITY);
      const total = programme.addRow(0, INFINITY, [z], [tail]);
      const columns: { loss: number; term: number }[] = [];
      /** term >= exp(at) x (loss - bound + z x (1 - at)) */
      const addTangents = (bars: number[], exponents: Float64Array) => {
        const fresh = bars.filter((bar) => columns[bar] === undefined);
        for (const bar of fresh) {
          const loss = programme.addColumn(0, -INFINITY, INFINITY);
          columns[bar] = { loss, term: programme.addColumn(0, 0, INFINITY, [total], [-1]) };
        }
        for (const bar of fresh) programme.addRow(0, 0, [columns[bar].loss], [1], losses.slopeOf(bar, bar + 1));
        for (const bar of bars) {
          const [{ term, loss }, at] = [columns[bar], exponents[bar]];
          const slope = Math.exp(at);
          programme.addRow(0, INFINITY, [term, loss, bound, z], [1, -slope, slope, slope * (at - 1)]);
        }
      };
      // Tangents at the best z for these losses add up to the tangent of the risk itself.
      const exponentsOf = (now: Float64Array) =>
        slopesAt(now).map((share) => Math.max(FLATTEST, Math.log(tail * share)));

      const near = losses.at(programme.near);
      addTangents(
        greatest(near, 2 * tail + INTAKE, -INFINITY),
        exponentsOf(near).map((at) => Math.max(at, -4)),
      );
      // Too few bars would let the bound fall without end, but it is never below the mean loss.
      programme.addRow(0, INFINITY, [bound], [near.length], losses.slopeOf(0, near.length));
      programme.onSolution((values, weights) => {
        const now = losses.at(weights);
        if (solve(now).risk <= values[bound] + NEGLIGIBLE) return;
        const exponents = exponentsOf(now);
        const missed = exponents.map(
          (at, bar) =>
            Math.exp(at) * (now[bar] - values[bound] + values[z] * (1 - at)) - (values[columns[bar]?.term] ?? 0),
        );
        addTangents(greatest(missed, tail + INTAKE), exponents);
      });
    },
  };
}
