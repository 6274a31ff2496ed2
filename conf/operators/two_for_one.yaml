# Closes one pad and opens two sites around it.
two_for_one:
  _target_: pads_lab.search.operators.two_for_one.TwoForOne
  weight: 0.05
  space:
    weight: {low: 0.005, high: 0.25, log: true}
