# 60/40 from its first day, rebalanced at each year's end, beside the same purchase left alone.
#   walkfolio backtest config/sixty-forty.yaml
# For real funds, replace `demo: true` by `symbols: [SPY, AGG]` and name those in the weights.
demo: true
start: first
rebalance: year-end
costBps: 10
strategies:
  - { name: fixed, label: 60/40, weights: { SIM-SHOP: 0.6, SIM-BOND: 0.4 } }
  - { name: buy-and-hold, label: left alone, weights: { SIM-SHOP: 0.6, SIM-BOND: 0.4 } }
