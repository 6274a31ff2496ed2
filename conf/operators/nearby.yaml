# Moves a pad to a nearby site.
nearby:
  _target_: pads_lab.search.operators.nearby.Nearby
  weight: 0.3
  span: 32
  space:
    weight: {low: 0.03, high: 1.5, log: true}
    span: {low: 4, high: 32, log: true}
