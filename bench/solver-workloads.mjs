// The workloads of run.mjs that try the solvers: limits, risk measures, searches, holdings limits and thousands of assets.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { answerOf, check, distance, near, peer, show, walkfolio } from "./support/compare.mjs";
import { median, race } from "./support/measure.mjs";
import { momentsOf, pathsOf, RISKS, readRows } from "./support/scores.mjs";

/** At CVXOPT's usual tolerances its weights, and so the metrics, are far less exact than its objective. */
const INTERIOR_POINT_ERROR = 1e-4;

/** The peers trade at the decision's close, and leave out no stale assets. */
const walk = (file, lookback, every, ...specs) =>
  walkfolio(
    ...["backtest", "--prices", file, "--lookback", lookback, "--rebalance", every],
    ...["--execution", "same-close", "--max-stale", 1, ...specs.flatMap((spec) => ["--strategy", spec])],
  );

function differenceOf(own, { outputs }, limit) {
  const [{ metrics }] = answerOf(own).strategies;
  return check(
    "answers differ by",
    distance(() => metrics, { only: JSON.parse(outputs[0]).answer }),
    limit,
  );
}

export function solverWorkloads({ options, rounds, wide, long, made, folder }) {
  const few = Math.min(rounds, 3);
  const python = (name, ...args) => peer(name, options.python, near("support/peers.py"), ...args);

  function against(label, own, peers, limit = 1e-6) {
    const [ours, theirs] = race([own, ...peers], few);
    show(label, ours);
    if (theirs)
      show(
        `  ${peers[0].name}`,
        theirs,
        `${(theirs.seconds / ours.seconds).toFixed(1)}x; ${differenceOf(own, theirs, limit)}`,
      );
  }

  function madeSectors() {
    const path = join(folder, "sectors.csv");
    const lines = readRows(wide)[0]
      .slice(1)
      .map((symbol, i) => `${symbol},sector ${i % 10}\n`);
    writeFileSync(path, `symbol,sector\n${lines.join("")}`);
    return path;
  }

  /** A search is held to the exact solver's optimum, and so is its peer, if it has one. */
  function search(file, lookback, every, spec, exact, score, mostGap, peers = []) {
    const rows = readRows(file);
    const [found, best] = answerOf(walk(file, lookback, every, spec, exact)).strategies.map((one) =>
      momentsOf(one, rows, lookback).map(score),
    );
    const gapsOf = (values) => {
      const gaps = best.map((optimum, i) => Math.abs(values[i] / optimum - 1));
      return `median gap ${median(gaps).toExponential(1)}; ${check("largest", Math.max(...gaps), mostGap)}`;
    };
    const [ours, theirs] = race([walk(file, lookback, every, spec), ...peers], few);
    show(spec, ours, gapsOf(found));
    if (theirs === undefined) return;
    const ratio = (theirs.seconds / ours.seconds).toFixed(1);
    show(`  ${peers[0].name}`, theirs, `${ratio}x; ${gapsOf(JSON.parse(theirs.outputs[0]).answer)}`);
  }

  /** A peer that forms the whole matrix is slow, so it checks a walk of fewer windows. */
  function large(assets, bars, specs) {
    const file = made("large.csv", assets, bars);
    show(`${assets} assets, ${bars} bars`, race([walk(file, 500, 20, "ew", ...specs)], few)[0]);
    for (const spec of specs) {
      const [theirs] = race(python("NumPy", file, 500, 450, spec), 1);
      if (theirs)
        console.log(`    ${spec} every 450 against NumPy: ${differenceOf(walk(file, 500, 450, spec), theirs, 1e-6)}`);
    }
  }

  return {
    limits: [
      "stocks capped at 5% and sectors at 2% to 20%, wide file, lookback 500, every 20",
      () => {
        const sectors = options.sectors ?? madeSectors();
        const limits = `groupsFile=${sectors},minGroupWeight=0.02,maxGroupWeight=0.2,maxWeight=0.05`;
        const specs = {
          gmv: `gmv:${limits}`,
          "max-sharpe": `max-sharpe:${limits}`,
          "gmv-turnover": `gmv:${limits},maxTurnover=0.3`,
        };
        for (const [job, spec] of Object.entries(specs))
          against(
            job,
            walk(wide, 500, 20, spec),
            peer("baseline", options["constrained-baseline"], wide, sectors, 500, 20, job),
            INTERIOR_POINT_ERROR,
          );
      },
    ],
    cvar: [
      "CVaR, wide file, lookback 500, every 100",
      () => {
        for (const spec of ["min-cvar", "mean-cvar"])
          against(spec, walk(wide, 500, 100, spec), python("SciPy's HiGHS", wide, 500, 100, spec));
      },
    ],
    "search-peers": [
      "the default searches for all 500 iterations, wide file, lookback 500, every 100",
      () => {
        const searches = [
          ["mean-var-pso", "mean-var", ({ mean, sd }) => 3 * mean - 1.6448536269514722 * sd],
          ["de-mpt", "max-sharpe", ({ mean, sd }) => mean / sd],
        ];
        for (const [name, exact, score] of searches) {
          const numpy = peer("NumPy", options.python, near("support/searches.py"), wide, 500, 100, name);
          search(wide, 500, 100, `${name}:patience=0`, exact, score, 0.01, numpy);
        }
      },
    ],
    searches: [
      "searches on the wide file with the default schedule, as multiples of ew gmv rp",
      () => {
        const rows = {
          "ew gmv rp": ["ew", "gmv", "rp"],
          "the default five": [],
          "de-mpt:maxWeight=0.05": ["de-mpt:maxWeight=0.05"],
          "mean-cvar-pso": ["mean-cvar-pso"],
          "rp-pso": ["rp-pso"],
        };
        const run = (specs) =>
          walkfolio("backtest", "--prices", wide, ...specs.flatMap((spec) => ["--strategy", spec]));
        const times = race(Object.values(rows).map(run), few);
        for (const [i, name] of Object.keys(rows).entries())
          show(name, times[i], `${(times[i].seconds / times[0].seconds).toFixed(1)}x`);
      },
    ],
    holdings: [
      "at most 4 holdings, long file, lookback 240, every 100",
      () => {
        const exact = "gmv:maxHoldings=4";
        against(exact, walk(long, 240, 100, exact), python("enumeration", long, 240, 100, exact));
        // A search may end on a set of holdings that no single swap improves. 5% is where a backtest warns.
        search(long, 240, 100, `${exact},solver=pso`, exact, ({ sd }) => sd * sd, 0.05);
      },
    ],
    thousands: [
      "ew gmv rp on made-up files, lookback 500, every 20; the second with covariance=factor",
      () => {
        large(2000, 2517, ["gmv", "rp"]);
        large(5000, 2517, ["gmv:covariance=factor", "rp:covariance=factor"]);
      },
    ],
    risk: [
      "least CDaR and least MAD, wide file, lookback 500, every 100",
      () => {
        for (const risk of ["cdar", "mad"]) {
          const own = walk(wide, 500, 100, `min-risk:risk=${risk}`);
          const [ours, theirs] = race([own, ...peer("baseline", options["risk-baseline"], wide, 500, 100, risk)], few);
          show(risk, ours);
          if (theirs === undefined) continue;
          const found = pathsOf(answerOf(own).strategies[0], readRows(wide), 500).map(RISKS[risk]);
          const apart = JSON.parse(theirs.outputs[0]).answer.map((least, i) => Math.abs(found[i] / least - 1));
          const note = `${(theirs.seconds / ours.seconds).toFixed(1)}x; ${check("optima differ by", Math.max(...apart), 1e-6)}`;
          show("  baseline", theirs, note);
        }
      },
    ],
  };
}
