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
  intersections: {low: 1000, high: 3000, log: true}
  sites: {low: 400, high: 3000} # cut to the number of intersections
  pads: {low: 10, high: 300, log: true}
  aspect: {low: 1.0, high: 30.0, log: true}
  shortest: {low: 100, high: 1000}
