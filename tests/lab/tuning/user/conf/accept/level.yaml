_target_: dial.Rule
level: 0.5
space:
  level: {low: 0.0, high: 1.0}
