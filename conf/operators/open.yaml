# Opens a site.
open:
  _target_: pads_lab.search.operators.open.Open
  weight: 0.1
  space:
    weight: {low: 0.01, high: 0.5, log: true}
