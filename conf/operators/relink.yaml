# Walks a few swaps towards another good answer.
relink:
  _target_: pads_lab.search.operators.relink.Relink
  weight: 0.02
  steps: 3
  space:
    weight: {low: 0.002, high: 0.1, log: true}
    steps: {low: 1, high: 6}
