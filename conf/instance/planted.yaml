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
  intersections: {low: 1000, high: 3000, log: true}
  pads: {low: 10, high: 300, log: true}
  costs: null # it brings its own
