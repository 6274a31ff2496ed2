# Closes random pads, and rebuilds greedily.
ruin_random:
  _target_: pads_lab.search.operators.ruin.Ruin
  weight: 0.02
  kind: random
  size: 3
  sample: 8
  noise: 0.0
  space:
    weight: {low: 0.002, high: 0.1, log: true}
    size: {low: 1, high: 6}
    sample: {low: 2, high: 32, log: true}
