# Opens a site, and closes the pad that it replaces best.
swap:
  _target_: pads_lab.search.operators.swap.Swap
  weight: 1.0
  space:
    weight: {low: 0.1, high: 5.0, log: true}
