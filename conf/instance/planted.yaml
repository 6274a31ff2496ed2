# A street plan whose one optimal answer is known by construction.
name: planted
_target_: pads_lab.generators.families.planted.Planted
seed: 0
intersections: 1000
sites: null
shipments: null
pads: null
margin: 0.0
space:
  intersections: {low: 500, high: 4000, log: true}
  pads: {low: 5, high: 150, log: true}
  costs: null # it brings its own
