# The plugin forecast.ts against equal weights.
#   walkfolio backtest config/forecast.yaml
demo: true
rebalance: month-end
costBps: 10
strategies: [ew, forecast.ts]
