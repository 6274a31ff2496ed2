rescue:
  _target_: my_parts.Rescue
  tries: 4
  weight: 0.3
  space:
    tries: {low: 1, high: 32, log: true}
    weight: {low: 0.03, high: 3.0, log: true}
