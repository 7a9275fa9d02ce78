# Amal et al. (2024): mean-VaR by PSO. Runs offline:
#   walkfolio frontier config/papers/amal-2024.yaml    the 23 values of tau in its Appendix D
#   walkfolio optimize config/papers/amal-2024.yaml    its 50 trials
moments: amal-2024-moments.yaml
tau: ["0..1.5:0.1", 1.51, 1.52, 1.521, 1.522, 1.5223, 1.5224, 1.5225]
runs: 50
strategies:
  - { name: mean-var-pso, label: pso, tau: 1.5224, inertia: 0.75, cognitive: 2, social: 2, maxVelocity: 1 }
