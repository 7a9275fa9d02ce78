// npm run bench -- [--wide FILE] [--long FILE] [--tail FILE] [--sectors FILE] [--rounds N] [--only wide,growth]
//                  [--baseline COMMAND] [--constrained-baseline COMMAND] [--risk-baseline COMMAND] [--python COMMAND]
//
// Times whole processes beside their peers and checks that the answers agree. The three files are complete wide
// price files of about 431 assets x 2,517 bars, 20 x 8,313 and 31 x 1,246; those not given are made up.
// docs/performance.md says what the commands must do.
import { mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { solverWorkloads } from "./solver-workloads.mjs";
import { answerOf, check, distance, near, peer as peerOf, show, walkfolio } from "./support/compare.mjs";
import { kernelRates } from "./support/kernels.mjs";
import { writePrices } from "./support/made-data.mjs";
import { median, race } from "./support/measure.mjs";

const text = { type: "string" };
const { values: options } = parseArgs({
  options: {
    wide: text,
    long: text,
    tail: text,
    sectors: text,
    baseline: text,
    "constrained-baseline": text,
    "risk-baseline": text,
    python: text,
    rounds: text,
    only: text,
  },
});
const rounds = Number(options.rounds ?? 5);
const folder = mkdtempSync(join(tmpdir(), "walkfolio-bench-"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
process.env.WALKFOLIO_DB = join(folder, "bench.db");
// Node would parse these certificates at every start, for some 50 ms, and nothing here uses the network.
delete process.env.NODE_EXTRA_CA_CERTS;

const made = (name, assets, bars) => writePrices(join(folder, name), assets, bars);
const wide = options.wide ?? made("wide.csv.gz", 431, 2517);
const long = options.long ?? made("long.csv", 20, 8313);
const tail = options.tail ?? made("tail.csv", 31, 1246);

const baseline = (...args) => peerOf("baseline", options.baseline, ...args);

// The peers leave out no stale assets.
const THREE = [...["ew", "gmv", "rp"].flatMap((name) => ["--strategy", name]), "--max-stale", 1];
const three = (file, lookback, ...rest) =>
  walkfolio("backtest", "--prices", file, ...THREE, "--lookback", lookback, "--rebalance", 20, ...rest);

function againstPeers(file, lookback) {
  const own = three(file, lookback);
  const npmPeer = {
    name: "portfolio-allocation",
    command: [process.execPath, near("support/portfolio-allocation.mjs"), file, String(lookback), "20"],
  };
  const peers = [...baseline("backtest", file, lookback, 20), npmPeer];
  const [ours, ...theirs] = race([own, ...peers], rounds);
  const { strategies } = answerOf(own);
  show("walkfolio", ours);
  theirs.forEach((peer, i) => {
    const apart = distance(
      (name) => strategies.find((strategy) => strategy.name === name).metrics,
      JSON.parse(peer.outputs[0]).answer,
    );
    show(
      peers[i].name,
      peer,
      `${(peer.seconds / ours.seconds).toFixed(1)}x; ${check("answers differ by", apart, 1e-6)}`,
    );
  });
}

function sweepOf(label, grid) {
  const sweep = walkfolio("sweep", "--prices", long, ...THREE, ...grid.flatMap((axis) => ["--grid", axis]), "--json");
  const [[ours], [peer]] = [race([sweep], Math.min(rounds, 3)), race(baseline("backtest", long, 240, 20), rounds)];
  if (peer === undefined) return show(label, ours, `${ours.seconds.toFixed(1)} ms a cell`);
  const { candidates } = JSON.parse(ours.outputs[0]);
  const isSameCell = ({ values }) => values.lookback === 240 && values.rebalance === 20 && !values.costBps;
  const apart = distance(
    (name) => candidates.find((one) => one.strategy === name && isSameCell(one)).metrics,
    JSON.parse(peer.outputs[0]).answer,
  );
  const cell = 1000 * median(peer.outputs.map((output) => JSON.parse(output).seconds));
  const speed = `${ours.seconds.toFixed(1)} ms a cell against ${cell.toFixed(0)} ms: ${(cell / ours.seconds).toFixed(0)}x`;
  show(label, ours, `${speed}; ${check("answers differ by", apart, 1e-6)}`);
}

const WORKLOADS = {
  wide: ["ew gmv rp, wide file, lookback 500, every 20", () => againstPeers(wide, 500)],
  long: ["ew gmv rp, long file, lookback 240, every 20", () => againstPeers(long, 240)],
  swarm: [
    "mean-cvar-pso, 25 runs of 100 x 500",
    () => {
      const own = walkfolio("optimize", "--prices", tail, "--strategy", "mean-cvar-pso:patience=0", "--runs", 25);
      const [ours, peer] = race([own, ...baseline("swarm", tail, 25)], rounds);
      const [{ optimum, runs }] = answerOf(own).strategies;
      show("walkfolio", ours, check("median gap", runs.gap.median, options.tail ? 1e-5 : 1e-2));
      if (peer === undefined) return;
      const { answer } = JSON.parse(peer.outputs[0]);
      const gap = `median gap ${(1 - median(answer) / optimum).toExponential(1)}`;
      show(
        "baseline",
        peer,
        `${(peer.seconds / ours.seconds).toFixed(1)}x; ${gap}; ${check("best over the optimum by", Math.max(...answer) / optimum - 1, 1e-9)}`,
      );
    },
  ],
  frontier: [
    "Amal's frontier by PSO, 23 values of tau",
    () => {
      const own = walkfolio("frontier", near("../config/papers/amal-2024.yaml"), "--strategy", "mean-var-pso");
      const gaps = answerOf(own).strategies[0].points.map(({ gap }) => gap);
      show("walkfolio", race([own], rounds)[0], check("largest gap", Math.max(...gaps), 1e-5));
    },
  ],
  defaults: [
    "the five default strategies, long file, every 20",
    () => show("walkfolio", race([walkfolio("backtest", "--prices", long, "--rebalance", 20)], rounds)[0]),
  ],
  sweep: [
    "1,000 cells of ew gmv rp, long file",
    () => {
      sweepOf("10 x 10 x 10 costs", ["lookback=150..240:10", "rebalance=16..25", "costBps=0..9"]);
      sweepOf("100 x 10, none shared", ["lookback=141..240", "rebalance=16..25"]);
    },
  ],
  start: [
    "--help",
    () => {
      const [ours, bare] = race([walkfolio("--help"), { command: [process.execPath, "-e", "0"] }], 4 * rounds);
      show("walkfolio", ours, `${(ours.seconds / bare.seconds).toFixed(2)} times node -e 0`);
      show("node -e 0", bare);
    },
  ],
  ...solverWorkloads({ options, rounds, wide, long, made, folder }),
  horizons: [
    "horizons of ew gmv rp with indexed withdrawals and costs, long file, every 20",
    () => {
      const plan = "--initial 1000000 --withdraw 4% --inflation 0.03 --index-flows --commission 1 --cost-bps 5";
      const extras = ["", " --horizon 10", " --horizon 30 --paths 10000"];
      const [plain, ...others] = race(
        extras.map((extra) => three(long, 240, ...(plan + extra).split(" "))),
        rounds,
      );
      show("no horizon", plain);
      for (const [i, one] of others.entries())
        show(extras[i + 1].trim(), one, `adds ${(one.seconds - plain.seconds).toFixed(2)} s`);
    },
  ],
  taxes: [
    "ew with and without lots, wide file, every 20",
    () => {
      const plain = ["backtest", "--prices", wide, "--strategy", "ew", "--rebalance", 20, "--initial", 1e6];
      const taxed = (lots) => walkfolio(...plain, "--tax-short", 0.37, "--tax-long", 0.2, "--lots", lots);
      const methods = ["fifo", "highest-cost", "average"];
      const [untaxed, ...others] = race([walkfolio(...plain), ...methods.map(taxed)], rounds);
      show("no taxes", untaxed);
      for (const [i, one] of others.entries())
        show(methods[i], one, `${(one.seconds / untaxed.seconds).toFixed(2)} times as long`);
    },
  ],
  growth: [
    "ew gmv rp on made-up files, every 20",
    () => {
      for (const [assets, bars, lookback] of [
        [20, 8313, 240],
        [20, 83_130, 240],
        [431, 2517, 500],
        [431, 25_170, 500],
      ]) {
        show(
          `${assets} assets, ${bars} bars`,
          race([three(made("growth.csv", assets, bars), lookback)], Math.min(rounds, 3))[0],
        );
      }
    },
  ],
  workers: [
    "from one worker to two",
    () => {
      const studies = {
        wide: (n) => three(wide, 500, "--workers", n),
        defaults: (n) => walkfolio("backtest", "--prices", long, "--rebalance", 20, "--workers", n),
      };
      for (const [name, study] of Object.entries(studies)) {
        const [one, two] = race([study(1), study(2)], Math.min(rounds, 3));
        if (one.outputs[0] !== two.outputs[0]) throw new Error(`${name} prints another result on two workers`);
        show(`${name}, 1 worker`, one);
        show(`${name}, 2 workers`, two, `${(one.seconds / two.seconds).toFixed(2)}x`);
      }
    },
  ],
  kernels: [
    "kernels, one core",
    () => {
      for (const [name, rate] of kernelRates())
        console.log(`  ${name.padEnd(46)}${rate.toFixed(1).padStart(5)} GFLOP/s`);
    },
  ],
};

console.log(
  `${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.version}; medians of up to ${rounds} rounds`,
);
for (const [id, [title, run]] of Object.entries(WORKLOADS)) {
  if (options.only && !options.only.split(",").includes(id)) continue;
  console.log(`\n${id}: ${title}`);
  run();
}
