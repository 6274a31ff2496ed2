_target_: ours.Level
height: 0.05
space:
  height: {low: 0.005, high: 0.5, log: true}
