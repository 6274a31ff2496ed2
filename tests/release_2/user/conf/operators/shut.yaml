shut:
  _target_: pads_lab.search.operators.Close
  tries: 3
  weight: 0.1
