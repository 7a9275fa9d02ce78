# Kusumawati et al. (2025): risk parity by GA, PSO and ACO-R. Fetches prices from Yahoo. The paper does not list its
# JII and IDX80 stocks, so LQ45 stocks stand in.
#   walkfolio optimize config/papers/kusumawati-2025.yaml                    its Table V
#   walkfolio backtest config/papers/kusumawati-2025.yaml                    its Table VI
#   walkfolio backtest config/papers/kusumawati-2025.yaml --rebalance 120    its Table VII
# Add --simulate for its simulated markets.
symbols: "@idx-lq45"
from: 2022-01-05
to: 2024-01-05
rebalance: 60
strategies:
  - ew
  - gmv
  - rp-pso:label=pso,maxVelocity=1
  - rp-pso:label=pso-short,maxVelocity=1,minWeight=-0.3
  - rp:label=ga,solver=ga,patience=0,extrapolation=0,mutationScale=1
  - rp:label=ga-short,solver=ga,patience=0,extrapolation=0,mutationScale=1,minWeight=-0.3
  - rp:label=aco,solver=aco,patience=0,archiveSize=10,locality=0.01,spread=0.0001
  - rp:label=aco-short,solver=aco,patience=0,archiveSize=10,locality=0.01,spread=0.0001,minWeight=-0.3
