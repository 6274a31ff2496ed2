# Closes a weak pad.
close:
  _target_: pads_lab.search.operators.close.Close
  weight: 0.1
  tries: 8
  space:
    weight: {low: 0.01, high: 0.5, log: true}
    tries: {low: 1, high: 32, log: true}
