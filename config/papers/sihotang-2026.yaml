# Sihotang et al. (2026): Markowitz by differential evolution. Runs offline:
#   walkfolio optimize config/papers/sihotang-2026.yaml
moments: sihotang-2026-moments.yaml
riskFree: 0.02
runs: 25
strategies:
  - { name: de-mpt, label: de, scale: 0.8, crossoverRate: 0.9 }
  - { name: markowitz, label: de-target, targetReturn: 0.061, solver: de, scale: 0.8, crossoverRate: 0.9 }
  - { name: fixed, label: printed, weights: { Stock: 0.35, Bond: 0.45, Fund: 0.2 } }
