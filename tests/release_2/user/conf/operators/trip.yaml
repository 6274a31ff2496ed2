trip:
  _target_: ours.Trip
  span: 4
  weight: 1.0
  space:
    span: {low: 1, high: 8}
