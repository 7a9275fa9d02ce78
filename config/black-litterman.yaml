# The market's weights, and the same tilted by two views. Returns are yearly.
#   walkfolio optimize config/black-litterman.yaml
demo: true
symbols: [SIM-BANK, SIM-SHOP, SIM-CHIP, SIM-BOND]
strategies:
  - name: max-sharpe
    label: market
    mean: black-litterman
    marketWeights: &market { SIM-BANK: 15, SIM-SHOP: 20, SIM-CHIP: 25, SIM-BOND: 40 }
  - name: max-sharpe
    label: with views
    mean: black-litterman
    marketWeights: *market
    views:
      - { weights: { SIM-SHOP: 1, SIM-BANK: -1 }, return: 0.02, confidence: 0.25 }
      - { weights: { SIM-CHIP: 1 }, return: 0.08 }
