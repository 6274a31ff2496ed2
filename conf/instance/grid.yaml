# A street grid.
name: grid
_target_: pads_lab.generators.families.grid.Grid
seed: 0
intersections: 1000
sites: null
shipments: null
pads: null
roads: null
aspect: 1.0
shortest: 100
longest: 1000
space:
  intersections: {low: 500, high: 4000, log: true}
  pads: {low: 5, high: 150, log: true}
  aspect: {low: 1.0, high: 30.0, log: true}
  shortest: {choices: [100, 1000]}
