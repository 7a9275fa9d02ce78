# Amiruddin and Rusdi (2026): the best stock of each cluster, weighted by GA-PSO or by PSO. Fetches prices from Yahoo:
#   walkfolio optimize config/papers/amiruddin-2026.yaml --fundamentals yahoo
# Without --fundamentals it clusters on returns alone, and says so.
symbols: "@idx-lq45"
from: 2022-01-01
to: 2024-12-31
riskFree: 0.06
runs: 25
strategies:
  - name: cluster-ga-pso:population=40,inertia=0.8,cognitive=2,social=2,repair=rescale
    label: ga-pso
    mutationScale: 1
    mutationShare: 1
  - name: cluster-ga-pso:population=40,inertia=0.8,cognitive=2,social=2,repair=rescale
    label: pso
    solver: pso
    maxVelocity: 1
