prices: bars.csv
symbols: [AAA, BBB, CCC]
lookback: 20
rebalance: week-end
costBps: 10
riskFree: 0.02
strategies:
  - name: max-sharpe
    label: views
    mean: black-litterman
    marketWeights: { AAA: 30, BBB: 50, CCC: 20 }
    views:
      - { weights: { AAA: 1, CCC: -1 }, return: 0.03, confidence: 0.4 }
  - { name: markowitz, groupsFile: sectors.csv, maxGroupWeight: 0.7, mean: bayes-stein }
  - { name: blend, parts: { rp: 0.5, "gmv:maxWeight=0.6": 0.4 } }
grid:
  costBps: [0, 25]
