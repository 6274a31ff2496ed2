_target_: ours.Ladder
rung: 30
intersections: 120
sites: 60
shipments: 300
pads: 8
seed: 0
space:
  rung: {low: 1, high: 300}
