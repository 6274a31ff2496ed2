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
