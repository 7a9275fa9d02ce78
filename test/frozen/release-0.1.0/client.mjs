import { backtest, defineStrategy, frontier, InputError, optimize, sweep } from "walkfolio";

const study = { demo: true, symbols: ["SIM-BANK", "SIM-BOND", "SIM-GOLD"], to: "2015-07-31", lookback: 100 };
const winner = defineStrategy({
  name: "winner",
  allocate: ({ symbols, mean }) => ({ [symbols[mean.indexOf(Math.max(...mean))]]: 1 }),
});
const moments = "moments.json";
const results = [
  await backtest({ ...study, rebalance: 20, costBps: 10, strategies: [winner, { name: "gmv", maxWeight: 0.5 }] }),
  await optimize({ moments, strategies: ["max-sharpe", "markowitz:targetReturn=0.08"] }),
  await frontier({ moments, tau: [0, 1, 5] }),
  await sweep({ ...study, strategies: "rp", grid: { rebalance: [5, 20] } }),
  await backtest({ ...study, lookback: -1 }).catch((error) => error instanceof InputError),
];
console.log(JSON.stringify(results));
