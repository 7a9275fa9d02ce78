# Risk parity scaled to 8% volatility a year, borrowing at the cash rate up to 1.5 times the wealth.
#   walkfolio backtest config/target-volatility.yaml
demo: true
lookback: 1y
rebalance: month-end
riskFree: 0.02
costBps: 10
strategies:
  - rp
  - { name: rp, label: rp at 8%, targetVolatility: 0.08, maxLeverage: 1.5 }
