# Anam et al. (2025): mean over tail loss by PSO with mutation, against its rivals. Fetches prices from Yahoo:
#   walkfolio optimize config/papers/anam-2025.yaml
# The paper prints no solver parameters but its patience, and repairs by clamping and rescaling.
symbols: "@idx-banks"
from: 2020-01-01
to: 2025-07-31
runs: 25
strategies:
  - name: mean-cvar:repair=rescale,patience=100,select=complete
    label: pso-mutation
    solver: pso-mutation
    maxVelocity: 1
    mutationShare: 1
  - name: mean-cvar:repair=rescale,patience=100,select=complete
    label: pso
    solver: pso
    maxVelocity: 1
  - name: mean-cvar:repair=rescale,patience=100,select=complete
    label: ga
    solver: ga
    extrapolation: 0
    mutationScale: 1
  - name: mean-cvar:repair=rescale,patience=100,select=complete
    label: bat
    solver: bat
    walkDecades: 0
    walkShare: 1
  - name: mean-cvar:repair=rescale,patience=100,select=complete
    label: bat-mutation
    solver: bat-mutation
    walkDecades: 0
    walkShare: 1
    mutationShare: 1
  - mean-var-pso:var=monte-carlo,tau=0.5,patience=100,select=complete,label=var-monte-carlo
  - mean-var-pso:var=bootstrap,tau=0.5,patience=100,select=complete,label=var-bootstrap
  - max-sharpe:select=complete,label=max-sharpe
  - gmv:select=complete,label=gmv
