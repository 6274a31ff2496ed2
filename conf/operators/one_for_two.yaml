# Opens one site and closes two neighbours.
one_for_two:
  _target_: pads_lab.search.operators.one_for_two.OneForTwo
  weight: 0.1
  space:
    weight: {low: 0.01, high: 0.5, log: true}
