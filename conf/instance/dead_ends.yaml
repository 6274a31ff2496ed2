# Farms on long dead ends off a street grid, on which pads pay mostly in pairs.
name: dead_ends
_target_: pads_lab.generators.families.dead_ends.DeadEnds
seed: 0
intersections: 1000
sites: null
shipments: null
pads: null
shortest: 10
longest: 100
farms: 0.9
driveway: 2000
space:
  intersections: {low: 800, high: 3000, log: true}
  pads: {low: 10, high: 300, log: true}
  farms: {low: 0.5, high: 0.95}
  driveway: {low: 200, high: 5000, log: true}
