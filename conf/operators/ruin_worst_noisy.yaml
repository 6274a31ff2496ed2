# Closes weak pads, and rebuilds with noise.
ruin_worst_noisy:
  _target_: pads_lab.search.operators.ruin.Ruin
  weight: 0.02
  kind: worst
  size: 3
  sample: 8
  noise: 0.2
  space:
    weight: {low: 0.002, high: 0.1, log: true}
    size: {low: 1, high: 6}
    noise: {low: 0.02, high: 0.6}
