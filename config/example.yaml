# A study on the simulated market, so that it runs offline:
#   walkfolio backtest config/example.yaml
#   walkfolio sweep config/example.yaml
# For real data, replace `demo` by `prices: prices.csv` or `symbols: [SPY, AGG, GLD]`.
demo: true
lookback: 240
rebalance: monthly
optimize: quarterly
costBps: 10
riskFree: 0.02
baseline: 60/40
strategies:
  - { name: fixed, label: 60/40, weights: { SIM-SHOP: 0.3, SIM-CHIP: 0.3, SIM-BOND: 0.4 } }
  - ew
  - gmv:maxWeight=0.3
  - { name: rp, label: rp-top5, select: momentum, top: 5 }
  - { plugin: trend.ts }

# Read by `sweep` alone.
grid:
  lookback: [120, 240]
offsets: 3
