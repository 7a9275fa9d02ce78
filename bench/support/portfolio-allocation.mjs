// The backtest of ew, gmv and rp as a user of the npm package portfolio-allocation would write it:
//   node portfolio-allocation.mjs FILE LOOKBACK REBALANCE
import allocation from "portfolio-allocation";
import { readRows } from "./scores.mjs";

const [path, lookback, rebalance] = [process.argv[2], Number(process.argv[3]), Number(process.argv[4])];
const rows = readRows(path)
  .slice(1)
  .map((row) => row.slice(1).map(Number));
const returns = rows[0].map((_, asset) => rows.slice(1).map((row, bar) => row[asset] / rows[bar][asset] - 1));

// Its other settings stop short of the least variance on daily returns.
const EXACT = { optimizationMethod: "gsmo", optimizationMethodParams: { epsGsmo: 1e-12, maxIterGsmo: -1 } };

const wealth = { ew: 1, gmv: 1, rp: 1 };
for (let bar = lookback - 1; bar + 2 < rows.length; bar += rebalance) {
  const covariance = allocation.covarianceMatrix(returns.map((series) => series.slice(bar - lookback + 1, bar)));
  const weights = {
    ew: allocation.equalWeights(returns.length),
    gmv: allocation.globalMinimumVarianceWeights(covariance, EXACT),
    rp: allocation.equalRiskContributionWeights(covariance),
  };
  const [bought, sold] = [rows[bar + 1], rows[Math.min(rows.length - 1, bar + 1 + rebalance)]];
  for (const name of Object.keys(wealth)) {
    wealth[name] *= weights[name].reduce((total, weight, asset) => total + (weight * sold[asset]) / bought[asset], 0);
  }
}
const answer = Object.fromEntries(Object.entries(wealth).map(([name, value]) => [name, { totalReturn: value - 1 }]));
console.log(JSON.stringify({ answer }));
