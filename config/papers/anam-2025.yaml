# Anam et al. (2025): mean over tail loss by PSO with mutation, against its rivals. Fetches prices from Yahoo:
#   walkfolio optimize config/papers/anam-2025.yaml
# The paper prints no solver parameters but its patience, and repairs by clamping and rescaling.
symbols: "@idx-banks"
from: 2020-01-01
to: 2025-07-31
runs: 25
strategies:
  - { name: mean-cvar, label: pso-mutation, solver: pso-mutation, repair: rescale, patience: 100, select: complete }
  - { name: mean-cvar, label: pso, solver: pso, repair: rescale, patience: 100, select: complete }
  - {
      name: mean-cvar,
      label: ga,
      solver: ga,
      repair: rescale,
      patience: 100,
      select: complete,
      extrapolation: 0,
      mutationScale: 1,
    }
  - {
      name: mean-cvar,
      label: bat,
      solver: bat,
      repair: rescale,
      patience: 100,
      select: complete,
      walkDecades: 0,
      walkShare: 1,
    }
  - {
      name: mean-cvar,
      label: bat-mutation,
      solver: bat-mutation,
      repair: rescale,
      patience: 100,
      select: complete,
      walkDecades: 0,
      walkShare: 1,
    }
  - { name: mean-var-pso, label: var-monte-carlo, var: monte-carlo, tau: 0.5, patience: 100, select: complete }
  - { name: mean-var-pso, label: var-bootstrap, var: bootstrap, tau: 0.5, patience: 100, select: complete }
  - { name: max-sharpe, label: max-sharpe, select: complete }
  - { name: gmv, label: gmv, select: complete }
