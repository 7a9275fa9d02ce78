# The yearly means and covariances printed in section 3.4 of Sihotang et al. (2026).
symbols: [Stock, Bond, Fund]
mean: [0.085, 0.03, 0.055]
covariance:
  - [0.12, 0.03, 0.04]
  - [0.03, 0.05, 0.02]
  - [0.04, 0.02, 0.08]
